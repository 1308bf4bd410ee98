import { expect } from 'chai';
import { FEATURES } from '../../lib/features.js';
import { ok } from '../../lib/http/route.js';
import { assemble } from '../../lib/kit.js';
import { section } from '../../lib/settings/section.js';
import { withDefault } from '../../lib/settings/setting.js';
import { word } from '../../lib/settings/values.js';
import { later } from '../support/harness.js';
import { listedStore } from '../support/stores.js';

describe('a new feature in the list', () => {
  const headcount = {
    settings: { headcount: section({ label: withDefault(word, 'people') }) },
    create({ roster }, { headcount: { label } }) {
      const [ids, events] = [new Set(), []];
      roster.follow({
        follows: ({ kind }) => kind === 'people',
        async read(batches) {
          for await (const batch of batches) for (const { person } of batch) ids.add(person.userId);
        },
        change: async (_, { person, isRemoved }) => void ids[isRemoved ? 'delete' : 'add'](person.userId),
      });
      return {
        services: { events },
        routes: [{ method: 'GET', path: '/headcount', handle: async () => ok({ [label]: ids.size }) }],
        background: { start: () => events.push('start'), stop: () => events.push('stop') },
      };
    },
  };
  function kitWith(options) {
    const { kit } = assemble({ domain: 'example.org', ...options }, [...FEATURES, headcount]);
    later(kit.close);
    return kit;
  }

  it('brings its settings and routes, and follows the roster', async () => {
    const kit = kitWith({ stores: [listedStore('hr', [{ id: 'kim' }, { id: 'lee' }])], headcount: { label: 'staff' } });
    const count = async () => (await kit.fetch(new Request('http://kit/headcount'))).json();
    await kit.index.refresh();
    expect(await count()).to.deep.equal({ staff: 2 });
    await kit.index.remove('hr', 'kim');
    expect(await count()).to.deep.equal({ staff: 1 });
  });

  it('has its settings checked with the others', () => {
    expect(() => kitWith({ headcount: { lable: 'staff' } })).to.throw(/unknown key "headcount.lable".*label/);
  });

  it('brings its services, and has its background work started and stopped', async () => {
    const kit = kitWith({});
    await kit.start();
    await kit.close();
    expect(kit.events).to.deep.equal(['start', 'stop']);
  });
});
