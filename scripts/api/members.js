// Compares the members of two object types.
import ts from 'typescript';
import { addition, breaking } from './change.js';
import { INPUT, OUTPUT } from './directions.js';

const { Abstract, Private, Protected, Readonly } = ts.ModifierFlags;
const has = ({ valueDeclaration: node }, modifier) => !!node && !!(ts.getCombinedModifierFlags(node) & modifier);
const isPrivate = (member) => has(member, Private) || member.name.startsWith('#');
const isOptional = (member) => !!(member.flags & ts.SymbolFlags.Optional);
const isWritable = (member, owner) =>
  !!(member.flags & ts.SymbolFlags.Property) && !has(member, Readonly) && !(owner.objectFlags & ts.ObjectFlags.Mapped);

/** What `instanceof` holds for. */
const ancestorsOf = (type) =>
  type.isClass() ? type.getBaseTypes().flatMap((base) => [base.symbol.name, ...ancestorsOf(base)]) : [];

export function compareMembers({ path, old, now, direction }, { checker, compare, show }) {
  // A class's `prototype` is its instance type, which is compared by itself.
  const [before, after] = [old, now].map((type) =>
    checker.getPropertiesOfType(type).filter(({ flags }) => !(flags & ts.SymbolFlags.Prototype)),
  );
  const visible = (members, name) => members.find((member) => member.name === name && !isPrivate(member));

  function compareKept(was) {
    const is = visible(after, was.name);
    const at = `${path}.${was.name}`;
    if (!is) return [breaking(at, 'removed')];
    if (has(is, Protected) && !has(was, Protected)) return [breaking(at, 'now protected')];
    if (has(is, Abstract) && !has(was, Abstract)) return [breaking(at, 'now abstract')];
    if (direction === INPUT && isOptional(was) && !isOptional(is)) return [breaking(at, 'now required')];
    if (direction === OUTPUT && !isOptional(was) && isOptional(is)) return [breaking(at, 'may now be missing')];
    const isAssigned = direction === OUTPUT && isWritable(was, old);
    if (isAssigned && !isWritable(is, now)) return [breaking(at, 'now readonly')];
    const types = { path: at, old: checker.getTypeOfSymbol(was), now: checker.getTypeOfSymbol(is) };
    return (isAssigned ? [OUTPUT, INPUT] : [direction]).flatMap((each) => compare({ ...types, direction: each }));
  }

  // Users cannot make an object that has private members, other than through its class.
  const usersMakeIt = direction === INPUT && !before.some(isPrivate);
  function judgeNew(member) {
    const at = `${path}.${member.name}`;
    if (has(member, Abstract) || (usersMakeIt && !isOptional(member))) return [breaking(at, 'new, and required')];
    return isPrivate(member) ? [] : [addition(at, `new member, ${show(checker.getTypeOfSymbol(member))}`)];
  }

  function compareIndex({ keyType, type }) {
    const successor = checker.getIndexInfosOfType(now).find((info) => info.keyType === keyType);
    const at = `${path}[${show(keyType)}]`;
    return successor ? compare({ path: at, old: type, now: successor.type, direction }) : [breaking(at, 'removed')];
  }

  return [
    ...before.filter((member) => !isPrivate(member)).flatMap(compareKept),
    ...after.filter(({ name }) => !visible(before, name)).flatMap(judgeNew),
    ...checker.getIndexInfosOfType(old).flatMap(compareIndex),
    ...ancestorsOf(old)
      .filter((name) => !ancestorsOf(now).includes(name))
      .map((name) => breaking(path, `no longer extends ${name}`)),
  ];
}
