import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { isMapping, undot } from '../../lib/settings/section.js';
import { isAbsent, type Problem } from '../../lib/settings/setting.js';

const REFERENCE = /\$(\$?)\{([A-Za-z_]\w*|matrix\.domain|server\.name|file:[^}]+)\}/g;
const READS_ENVIRONMENT =
  /^(?:homeserver|server\.internal|index|oidc)\.|^storage\.postgresql$|^(?:\w+|stores\.\d+|accounts\.mas)\.clientSecret$|\.twilio\.auth_token$|(?:^|\.)headers\.|(?:^|\.)(?:\w*password|passphrase|connection)$/i;

export function whyUnreadable(error: unknown): string {
  const { code = 'unknown error' } = error as NodeJS.ErrnoException;
  return { ENOENT: 'there is no such file', EISDIR: 'this is a folder', EACCES: 'permission is denied' }[code] ?? code;
}

export const isEmpty = (value: unknown): boolean =>
  isAbsent(value) || (isMapping(value) && Object.keys(value).length === 0);

/** The value at a path, however much of the path is written with dots. */
export function valueAt(document: unknown, ...path: string[]): unknown {
  return path.reduce<unknown>((value, key) => {
    if (Array.isArray(value)) return value[Number(key)];
    return isMapping(value) ? undot(value).get(key) : undefined;
  }, document);
}

/** Replaces `${NAME}`, `${file:PATH}`, `${matrix.domain}` and `${server.name}` in one pass. `$${NAME}` stays as `${NAME}`. */
export function substitute(
  document: unknown,
  { environment, directory }: { readonly environment: NodeJS.ProcessEnv; readonly directory: string },
  report: (problem: Problem) => void,
): unknown {
  const textAt = (...path: string[]): string | undefined => {
    const value = valueAt(document, ...path);
    return (typeof value === 'string' && value.trim()) || undefined;
  };
  const domain = textAt('matrix', 'domain') ?? '';
  const serverName = textAt('server', 'name')?.replaceAll('${matrix.domain}', () => domain) ?? domain;

  /** Without the line break that an editor or `echo` leaves at its end. */
  function contentOf(file: string, path: string): string | undefined {
    try {
      return readFileSync(resolve(directory, file.trim()), 'utf8').replace(/^\uFEFF|\r?\n$/g, '');
    } catch (error) {
      report({
        path: [path],
        message: `"${path}" needs the file ${file}, which cannot be read: ${whyUnreadable(error)}.`,
      });
      return undefined;
    }
  }

  function replace(text: string, path: string, isCommand: boolean): string {
    return text.replace(REFERENCE, (reference, escape: string, name: string) => {
      // A command's own settings keep `${NAME}` for the program's shell.
      const isOwn = name === 'matrix.domain' || name === 'server.name';
      if (!isOwn && (isCommand || !READS_ENVIRONMENT.test(path))) return reference;
      if (escape) return reference.slice(1);
      if (name.startsWith('file:')) return contentOf(name.slice('file:'.length), path) ?? reference;
      const value = name === 'matrix.domain' ? domain : name === 'server.name' ? serverName : environment[name];
      if (typeof value === 'string') return value;
      report({
        path: [path],
        message: `"${path}" needs the environment variable ${name}, which is not set. Set it, or write $\${ for a plain \${.`,
      });
      return reference;
    });
  }

  function walk(value: unknown, path: string, inCommand: boolean): unknown {
    const isCommand =
      inCommand ||
      /^exec(?:\.|$)/.test(path) ||
      (/^stores(?:\.\d+)?$/.test(path) && isMapping(value) && String(value.type).trim().toLowerCase() === 'exec');
    const child = (item: unknown, key: string | number): unknown =>
      walk(item, path === '' ? String(key) : `${path}.${key}`, isCommand);
    if (typeof value === 'string') return replace(value, path, isCommand);
    if (Array.isArray(value)) return value.map(child);
    return isMapping(value)
      ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, child(item, key)]))
      : value;
  }
  return walk(document, '', false);
}
