import { open } from 'node:fs/promises';

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  codes.includes((error as NodeJS.ErrnoException).code ?? '');

/** For `catch`: these errors become `undefined`. */
export const ignoring =
  (...codes: string[]) =>
  (error: unknown): undefined => {
    if (!hasCode(error, ...codes)) throw error;
  };

/** Writes a file through to the disk; or, without `content`, a folder's list of files. */
export async function flush(path: string, content?: string): Promise<void> {
  if (content === undefined && process.platform === 'win32') return;
  const file = await open(path, content === undefined ? 'r' : 'wx', 0o600);
  try {
    if (content !== undefined) await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
}
