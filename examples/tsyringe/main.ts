// tsx --tsconfig examples/tsyringe/tsconfig.json examples/tsyringe/main.ts
import 'reflect-metadata';
import { createKit, type DirectoryService, tokens } from 'matrix-identity-kit';
import { memoryStore } from 'matrix-identity-kit/memory';
import { cast } from 'matrix-identity-kit/testing';
import { container, inject, injectable } from 'tsyringe';

@injectable()
class Reception {
  readonly #directory: DirectoryService;

  constructor(@inject(tokens.directory) directory: DirectoryService) {
    this.#directory = directory;
  }

  async announce(name: string): Promise<string> {
    const [host] = (await this.#directory.search({ term: name, limit: 1 })).results;
    return host ? `A visitor for ${host.userId}` : `Nobody here is called ${name}`;
  }
}

container.register(tokens.store, { useFactory: () => memoryStore({ identities: cast }) });
const kit = createKit({ domain: 'example.org', container });
await kit.start();
console.log(await container.resolve(Reception).announce('leon marchand'));
await kit.close();
