// Joins a built package's public declarations into one text. The text belongs to no package, which matters: TypeScript
// takes two packages of one name and version for the same, and would compare the release with itself.
import { readFileSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';

const byName = (a, b) => (a.name < b.name ? -1 : 1);
const statementOf = (node) => ts.findAncestor(node, ({ parent }) => parent && ts.isSourceFile(parent));
const isTopLevel = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node) === statementOf(node);

/** Every export of the package in `folder` and all that they are made of, then a namespace for each entry point. */
export function declarationsOf(folder) {
  const root = realpathSync(folder);
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entries = Object.entries(manifest.exports).map(([path, { types }]) => ({
    name: manifest.name + path.slice(1),
    file: types && resolve(root, types),
  }));
  const program = ts.createProgram(
    entries.flatMap(({ file }) => file ?? []),
    { module: ts.ModuleKind.NodeNext, types: [], noLib: true },
  );
  const checker = program.getTypeChecker();
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const isOurs = (node) => isTopLevel(node) && resolve(node.getSourceFile().fileName).startsWith(join(root, 'dist'));

  // Two files may use one name for different things.
  const names = new Map();
  function nameOf(symbol) {
    for (let count = 1; !names.has(symbol); count++) {
      const name = count === 1 ? symbol.name : `${symbol.name}$${count}`;
      if (![...names.values()].includes(name)) names.set(symbol, name);
    }
    return names.get(symbol);
  }

  const namespaces = entries.map(({ name, file }) => {
    const module = file && checker.getSymbolAtLocation(program.getSourceFile(file));
    const exported = (module ? checker.getExportsOfModule(module) : []).sort(byName).map((symbol) => {
      const isValue = checker.getPropertyOfType(checker.getTypeOfSymbol(module), symbol.name);
      const local = nameOf(resolved(symbol));
      return `        ${isValue ? '' : 'type '}${local}${local === symbol.name ? '' : ` as ${symbol.name}`},\n`;
    });
    const local = name.replace(/\W/g, '_');
    return `declare namespace ${local} {\n    export {\n${exported.join('')}    };\n}\nexport { ${local} as '${name}' };`;
  });

  const imports = new Set();
  function substituteNode(_hint, node) {
    const identifier = ts.isImportTypeNode(node) ? node.qualifier : node;
    const symbol = identifier?.parent && ts.isIdentifier(identifier) && checker.getSymbolAtLocation(identifier);
    if (!symbol) return node;
    if (resolved(symbol).declarations?.some(isOurs)) {
      const name = ts.factory.createIdentifier(nameOf(resolved(symbol)));
      if (identifier === node) return name;
      return node.isTypeOf
        ? ts.factory.createTypeQueryNode(name)
        : ts.factory.createTypeReferenceNode(name, node.typeArguments);
    }
    const [origin] = symbol.declarations ?? [];
    const from = origin && ts.findAncestor(origin, ts.isImportDeclaration)?.moduleSpecifier.getText();
    if (from)
      imports.add(`import type ${ts.isImportSpecifier(origin) ? `{ ${bound(origin)} }` : bound(origin)} from ${from};`);
    return node;
  }
  const bound = (node) => node.getText().replace(/^type /, '');
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed }, { substituteNode });
  function print(node) {
    const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
    return ts.isVariableDeclaration(node) ? `declare const ${text};` : text.replace(/^export /, '');
  }

  // Printing a declaration adds what it names to `names`, so this loop reaches those too.
  const printed = [];
  for (const [{ declarations }, name] of names) printed.push({ name, text: declarations.map(print).join('\n') });
  const parts = [[...imports].sort().join('\n'), ...printed.sort(byName).map(({ text }) => text), ...namespaces];
  return `${parts.join('\n\n')}\n`;
}
