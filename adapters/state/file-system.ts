import { lchown, open, stat } from 'node:fs/promises';
import { dirname } from 'node:path';

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  codes.includes((error as NodeJS.ErrnoException).code ?? '');

/** For `catch`: these errors become `undefined`. */
export const ignoring =
  (...codes: string[]) =>
  (error: unknown): undefined => {
    if (!hasCode(error, ...codes)) throw error;
  };

/** What root makes, by a command under sudo, goes to the owner of its folder. The service could not read it otherwise. */
export async function giveToOwner(path: string): Promise<void> {
  if (process.getuid?.() !== 0) return;
  const owner = await stat(dirname(path)).catch(ignoring('ENOENT'));
  // A network drive or a container may not let even root do this.
  if (owner && owner.uid !== 0)
    await lchown(path, owner.uid, owner.gid).catch(ignoring('ENOENT', 'EPERM', 'EINVAL', 'ENOTSUP'));
}

/** Writes a file through to the disk; or, without `content`, a folder's list of files. */
export async function flush(path: string, content?: string): Promise<void> {
  if (content === undefined && process.platform === 'win32') return;
  const file = await open(path, content === undefined ? 'r' : 'wx', 0o600);
  try {
    if (content !== undefined) {
      await giveToOwner(path);
      await file.writeFile(content);
    }
    await file.sync();
  } finally {
    await file.close();
  }
}
