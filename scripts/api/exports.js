// Compares two texts of declarations, entry point by entry point and export by export.
import ts from 'typescript';
import { addition, breaking } from './change.js';
import { compile } from './compile.js';
import { directionsFrom, INPUT, OUTPUT } from './directions.js';
import { typeComparer } from './types.js';

function entryPointsOf(file, checker) {
  const listed = (symbol, describe) =>
    new Map(checker.getExportsOfModule(symbol).map((alias) => [alias.name, describe(alias)]));
  return listed(checker.getSymbolAtLocation(file), (entry) =>
    listed(checker.getAliasedSymbol(entry), (alias) => {
      const symbol = checker.getAliasedSymbol(alias);
      const isValue = !alias.declarations[0].isTypeOnly;
      return {
        symbol,
        value: isValue ? checker.getTypeOfSymbol(symbol) : undefined,
        type: symbol.flags & ts.SymbolFlags.Type ? checker.getDeclaredTypeOfSymbol(symbol) : undefined,
      };
    }),
  );
}

const requiredTypeParameters = ({ declarations }) =>
  declarations[0].typeParameters?.filter((parameter) => !parameter.default).length ?? 0;

/** The breaks and the additions, as sorted sentences. Both texts are as `declarationsOf` makes them. */
export function compareExports(released, current) {
  const { checker, files } = compile([released, current]);
  const [before, after] = files.map((file) => entryPointsOf(file, checker));
  const values = [...before.values()].flatMap((exports) => [...exports.values()].filter(({ value }) => value));
  const directions = directionsFrom(
    values.map(({ symbol }) => symbol),
    checker,
  );

  const changes = [];
  const pairs = [];
  for (const [entry, exports] of after) {
    if (!before.has(entry)) changes.push(addition(entry, 'new entry point'));
    for (const name of exports.keys())
      if (!before.get(entry)?.has(name)) changes.push(addition(name, `new export of ${entry}`));
  }
  for (const [entry, exports] of before) {
    if (!after.has(entry)) changes.push(breaking(entry, 'the entry point is removed'));
    for (const [path, old] of after.has(entry) ? exports : []) {
      const now = after.get(entry).get(path);
      if (!now) changes.push(breaking(path, `no longer exported by ${entry}`));
      else if (old.value && !now.value) changes.push(breaking(path, 'was a value, and is now only a type'));
      else if (old.type && !now.type) changes.push(breaking(path, 'was a type, and is now only a value'));
      else if (old.type && requiredTypeParameters(now.symbol) > requiredTypeParameters(old.symbol))
        changes.push(breaking(path, 'new required type parameter'));
      else {
        if (old.value) pairs.push({ path, old: old.value, now: now.value, direction: OUTPUT });
        // Nothing tells how users use a type that no value leads to.
        for (const direction of old.type ? (directions.get(old.symbol) ?? [INPUT, OUTPUT]) : [])
          pairs.push({ path, old: old.type, now: now.type, direction });
      }
    }
  }
  changes.push(...pairs.flatMap(typeComparer({ checker, files }, pairs)));

  // What travels both ways can be an addition one way and a break the other. It is then a break.
  const breaks = changes.filter(({ isBreak }) => isBreak);
  const additions = changes.filter(({ path }) => !breaks.some((each) => each.path === path));
  const textsOf = (some) => [...new Set(some.map(({ text }) => text))].sort();
  return { breaks: textsOf(breaks), additions: textsOf(additions) };
}
