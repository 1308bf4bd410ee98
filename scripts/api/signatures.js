// Compares how two functions, methods or constructors are called. As an output, users call it; as an input, the kit does.
import ts from 'typescript';
import { addition, bestOf, breaking } from './change.js';
import { INPUT, opposite, OUTPUT } from './directions.js';

const { Abstract, NonPublicAccessibilityModifier } = ts.ModifierFlags;
const has = (node, modifier) => !!node && !!(ts.getCombinedModifierFlags(node) & modifier);
const isRest = (parameter) => !!parameter?.valueDeclaration.dotDotDotToken;
const isRequired = (parameter) => !!parameter && !isRest(parameter) && !parameter.valueDeclaration.questionToken;
const parameterAt = ({ parameters }, at) => parameters[at] ?? parameters.find(isRest);

const callsOf = (type) => type.getCallSignatures();
const constructorsOf = (type) =>
  has(type.symbol?.valueDeclaration, Abstract)
    ? []
    : type.getConstructSignatures().filter(({ declaration }) => !has(declaration, NonPublicAccessibilityModifier));

export function compareSignatures({ path, old, now, direction }, { compare, show }) {
  function compareParameter(before, after, at) {
    const [was, is] = [parameterAt(before, at), parameterAt(after, at)];
    const where = `${path}(${(was ?? is).name})`;
    if (!is || (isRest(was) && !after.parameters.some(isRest))) return [breaking(where, 'removed')];
    if (direction === OUTPUT && isRequired(is) && !isRequired(was))
      return [breaking(where, was ? 'now required' : 'new, and required')];
    const type = after.getTypeParameterAtPosition(at);
    if (!was) return [addition(where, `new parameter, ${show(type)}`)];
    if (direction === INPUT && isRequired(was) && !isRequired(is)) return [breaking(where, 'may now be missing')];
    return compare({
      path: where,
      old: before.getTypeParameterAtPosition(at),
      now: type,
      direction: opposite(direction),
    });
  }

  function compareOne(before, after) {
    const length = Math.max(before.parameters.length, after.parameters.length);
    return [
      ...Array.from({ length }, (_, at) => compareParameter(before, after, at)).flat(),
      ...compare({ path: `${path}()`, old: before.getReturnType(), now: after.getReturnType(), direction }),
    ];
  }

  return [callsOf, constructorsOf].flatMap((signaturesOf) => {
    const [olds, nows] = [old, now].map(signaturesOf);
    const verb = signaturesOf === callsOf ? 'called' : 'constructed';
    if (nows.length === 0) return olds.length === 0 ? [] : [breaking(path, `can no longer be ${verb}`)];
    if (olds.length === 0) return [(direction === INPUT ? breaking : addition)(path, `can now be ${verb}`)];
    // Each call that users could make needs an overload today, and each that the kit may make needed one then.
    if (direction === INPUT) return nows.flatMap((after) => bestOf(olds.map((before) => compareOne(before, after))));
    return [
      ...olds.flatMap((before) => bestOf(nows.map((after) => compareOne(before, after)))),
      ...(nows.length > olds.length ? [addition(path, 'new overload')] : []),
    ];
  });
}
