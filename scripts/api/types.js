// Compares a released type with its successor, part by part. TypeScript's assignability would not do: it misses a
// removed optional member, lets a method's parameters change either way, and refuses any class with a private member.
import ts from 'typescript';
import { addition, bestOf, breaking, countBreaks } from './change.js';
import { INPUT, OUTPUT } from './directions.js';
import { compareMembers } from './members.js';
import { compareSignatures } from './signatures.js';

const alternativesOf = (type) => (type.isUnion() ? type.types : [type]);
const isObject = (type) => (type.isIntersection() ? type.types.every(isObject) : !!(type.flags & ts.TypeFlags.Object));

/** An object is paired with the other union's objects, if it has any, so that the report names the member that changed. */
function counterparts(type, candidates) {
  const objects = candidates.filter((each) => isObject(each) || each.flags & ts.TypeFlags.NonPrimitive);
  return isObject(type) && objects.length > 0 ? objects : candidates;
}

/**
 * Gives a function from a pair, `{ path, old, now, direction }`, to its changes. One of the `exported` pairs is passed
 * over where another type uses it, so that its changes are told once, under its own name.
 */
export function typeComparer({ checker, files }, exported) {
  const underWay = [];
  const show = (type) => checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
  const tools = { checker, show, compare };

  /** Such as `Promise` or `AbortSignal`. */
  const isForeign = (type) =>
    checker.isTupleType(type) ||
    ((type.target ?? type).isClassOrInterface() && !files.includes(type.symbol.declarations[0].getSourceFile()));

  function compare(pair) {
    const isSame = ({ old, now, direction }) => old === pair.old && now === pair.now && direction === pair.direction;
    return pair.old === pair.now || exported.some(isSame) || underWay.some(isSame) ? [] : compareAnew(pair);
  }

  function compareAnew(pair) {
    underWay.push(pair);
    const changes = pair.old.isUnion() || pair.now.isUnion() ? compareUnions(pair) : compareSingles(pair);
    underWay.pop();
    return changes;
  }

  /** Every released input must still have its place, and every output of today must have had one. */
  function compareUnions(pair) {
    const { path, direction } = pair;
    const [olds, nows] = [pair.old, pair.now].map(alternativesOf);
    const attempt = (old, now) => compare({ ...pair, old, now });
    if (direction === OUTPUT)
      return nows.flatMap((now) => bestOf(counterparts(now, olds).map((old) => attempt(old, now))));
    const changes = olds.flatMap((old) => bestOf(counterparts(old, nows).map((now) => attempt(old, now))));
    if (countBreaks(changes) > 0) return changes;
    const added = nows.filter((now) => olds.every((old) => countBreaks(attempt(old, now)) > 0));
    return [...changes, ...added.map((now) => addition(path, `also takes ${show(now)}`))];
  }

  function compareSingles(pair) {
    const { path, old, now, direction } = pair;
    const [given, taken] = direction === INPUT ? [old, now] : [now, old];
    const misfit = () => [breaking(path, `${direction === INPUT ? 'no longer takes' : 'may now be'} ${show(given)}`)];

    if (isObject(old) && isObject(now)) {
      if (!isForeign(old) && !isForeign(now))
        return [...compareMembers(pair, tools), ...compareSignatures(pair, tools)];
      // A plain array will do for a readonly one.
      const areArrays = checker.isArrayType(given) && taken.symbol?.name === 'ReadonlyArray';
      if (areArrays || (old.target && old.target === now.target)) {
        const [olds, nows] = [old, now].map((type) => checker.getTypeArguments(type));
        const inner = checker.isArrayType(old) ? `${path}[]` : path;
        return olds.flatMap((each, at) => compare({ path: inner, old: each, now: nows[at], direction }));
      }
    }
    if (old.isTypeParameter() && now.isTypeParameter() && old.symbol.name === now.symbol.name) {
      const [before, after] = [old, now].map((type) => type.getConstraint() ?? checker.getUnknownType());
      return compare({ path, old: before, now: after, direction: INPUT });
    }
    if (direction === OUTPUT && old.flags & ts.TypeFlags.Void) return [];
    // `any` is assignable to everything, but promises no more than `unknown`.
    const fits = checker.isTypeAssignableTo(given.flags & ts.TypeFlags.Any ? checker.getUnknownType() : given, taken);
    if (!fits) return misfit();
    return direction === INPUT && show(old) !== show(now) ? [addition(path, `also takes ${show(now)}`)] : [];
  }

  return compareAnew;
}
