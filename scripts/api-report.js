// Writes every export's declaration to api-report.txt. With --check it fails instead, if that would change the file.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import ts from 'typescript';

const REPORT = 'api-report.txt';
const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.entries(exports).filter(([, entry]) => entry.types);
const program = ts.createProgram(
  entries.map(([, { types }]) => resolve(types)),
  { module: ts.ModuleKind.NodeNext, types: [], skipLibCheck: true },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const print = ({ declarations }) =>
  declarations
    .map((node) =>
      printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^export (declare )?/, ''),
    )
    .join('\n');
const section = (title, symbols) =>
  [`## ${title}`, ...symbols.sort((a, b) => (a.name < b.name ? -1 : 1)).map(print)].join('\n\n');

const exported = entries.map(([path, { types }]) => [
  name + path.slice(1),
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(resolve(types)))).map(resolved),
]);

// A type that an export is made of is part of the promise, though it has no name outside.
const reached = new Set(exported.flatMap(([, symbols]) => symbols));
const exportedCount = reached.size;
function visit(node) {
  const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
  const declaration = symbol && resolved(symbol).declarations?.[0];
  if (
    declaration?.parent &&
    ts.isSourceFile(declaration.parent) &&
    declaration.parent.fileName.startsWith(resolve('dist'))
  )
    reached.add(resolved(symbol));
  ts.forEachChild(node, visit);
}
for (const { declarations } of reached) declarations.forEach(visit);

const sections = [...exported, ['Not exported, but used above', [...reached].slice(exportedCount)]].map((pair) =>
  section(...pair),
);
const report = `The public API. Nothing here may be removed or narrowed. Made by: npm run api\n\n${sections.join('\n\n')}\n`;

if (!process.argv.includes('--check')) writeFileSync(REPORT, report);
else if (readFileSync(REPORT, 'utf8') !== report) {
  console.error(
    `The public API is no longer that of ${REPORT}. Run "npm run api", and make sure that the diff only adds.`,
  );
  process.exitCode = 1;
}
