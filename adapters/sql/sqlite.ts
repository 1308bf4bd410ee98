import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import type { PoolSettings } from '../wire/pool.js';
import { QueryError, type Session, type Table } from './session.js';
import type { Question, Reply, Source } from './sqlite-main.js';

/** The driver blocks until a query ends, and cannot be interrupted. So it runs in a process that can be killed. */
export class SqliteSession implements Session {
  readonly #source: Source;
  readonly #child: ChildProcess;
  #answer: ((reply: Reply) => void) | undefined;
  #isOpen = true;

  constructor(file: string, { maxResponseBytes }: PoolSettings) {
    this.#source = { file, maxResponseBytes };
    // A name under "imports" in package.json, so that it is the compiled file wherever this one is loaded from.
    this.#child = fork(createRequire(import.meta.url).resolve('#sqlite-reader'), {
      execArgv: [],
      env: { ...process.env, NODE_OPTIONS: '' },
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.#child.on('message', (reply: Reply) => this.#answer?.(reply));
    this.#child.on('error', () => this.destroy()).on('exit', () => this.destroy());
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  async ready(): Promise<void> {
    await this.query('SELECT 1 FROM sqlite_master', [], 1);
  }

  query(sql: string, values: readonly string[], limit: number): Promise<Table> {
    return this.#ask({ op: 'query', ...this.#source, sql, values, limit });
  }

  async list(sql: string): Promise<() => Promise<Table>> {
    await this.#ask({ op: 'list', ...this.#source, sql });
    return () => this.#ask({ op: 'next' });
  }

  destroy(): void {
    this.#isOpen = false;
    this.#child.kill('SIGKILL');
    this.#answer?.({ error: 'the process that reads the file has ended', isQuery: false });
  }

  #ask(question: Question): Promise<Table> {
    return new Promise((resolve, reject) => {
      this.#answer = (reply) => {
        if ('table' in reply) resolve(reply.table);
        else reject(new (reply.isQuery ? QueryError : Error)(reply.error));
      };
      this.#child.send(question, (error) => {
        if (error) this.destroy();
      });
    });
  }
}
