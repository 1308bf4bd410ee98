// Puts two texts of declarations into one program, so that their types can be compared.
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const OPTIONS = { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: ['node'], strict: true };

// Node's types take most of the time, and are the same for every comparison.
const parsed = new Map();

/** The checker, and for each text its source file. Throws if one does not compile, since its types would be `any`. */
export function compile(texts) {
  // They are never written. The place only decides where their imports are found.
  const paths = texts.map((_, at) => fileURLToPath(new URL(`${at}.d.ts`, import.meta.url)).replaceAll('\\', '/'));
  const host = ts.createCompilerHost(OPTIONS);
  const { getSourceFile } = host;
  host.getSourceFile = (path, options) => {
    if (paths.includes(path)) return ts.createSourceFile(path, texts[paths.indexOf(path)], options);
    if (!parsed.has(path)) parsed.set(path, getSourceFile(path, options));
    return parsed.get(path);
  };
  const program = ts.createProgram(paths, OPTIONS, host);
  const files = paths.map((path) => program.getSourceFile(path));
  const errors = files.flatMap((file) => [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]);
  if (errors.length > 0) throw new Error(`The declarations do not compile:\n${ts.formatDiagnostics(errors, host)}`);
  return { checker: program.getTypeChecker(), files };
}
