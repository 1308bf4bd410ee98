// Which way a type travels decides what may change in it.
import ts from 'typescript';

/** Users make it and hand it to the kit: an option, a store, what a store returns. It may not ask for more. */
export const INPUT = 'input';
/** The kit makes it and hands it to users: a result, what a store is sent. It may not promise less. */
export const OUTPUT = 'output';

export const opposite = (direction) => (direction === INPUT ? OUTPUT : INPUT);

/** The directions of each declaration that these exported values lead to. A parameter turns the direction round. */
export function directionsFrom(values, checker) {
  const directions = new Map();
  function reach(symbol, direction) {
    const known = directions.get(symbol) ?? [];
    if (known.includes(direction)) return;
    directions.set(symbol, [...known, direction]);
    for (const declaration of symbol.declarations) visit(declaration, direction);
  }
  function visit(node, direction) {
    const symbol = ts.isIdentifier(node) && node.parent.name !== node && checker.getSymbolAtLocation(node);
    if (symbol && symbol.declarations?.[0].getSourceFile() === node.getSourceFile()) reach(symbol, direction);
    ts.forEachChild(node, (child) => visit(child, ts.isParameter(child) ? opposite(direction) : direction));
  }
  for (const value of values) reach(value, OUTPUT);
  return directions;
}
