import { ask } from './ask.js';

const [input, list, status] = ['term', 'people', 'status'].map((id) => document.getElementById(id));
const examples = [...document.querySelectorAll('[data-match]')];
const reasons = new Map(examples.map((button) => [button.dataset.match, button.querySelector('span').textContent]));
let asking = new AbortController();
let active = -1;

function highlight(place) {
  active = place;
  for (const [at, row] of [...list.children].entries()) row.setAttribute('aria-selected', at === place);
  input.setAttribute('aria-activedescendant', list.children[place]?.id ?? '');
  list.children[place]?.scrollIntoView({ block: 'nearest' });
}

// As text: people choose their own names.
const cell = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });

function rowOf({ userId, displayName = '', match, sources }, at) {
  const row = Object.assign(document.createElement('li'), { id: `person-${at}` });
  row.setAttribute('role', 'option');
  row.append(cell('bdi', 'name', displayName), cell('span', 'id', userId));
  if (match) {
    const from = sources.map(({ name, live }) => `${name} (${live ? 'live' : 'index'})`).join(', ');
    row.append(cell('span', 'match', reasons.get(match)), cell('span', 'sources', from));
  }
  row.addEventListener('click', () => {
    highlight(at);
    status.textContent = `A client would now invite ${userId}.`;
  });
  return row;
}

function summary(term, count, limited) {
  if (term === '') return `All ${count} people in this demo.`;
  return count === 0 ? 'Nobody matches.' : `${count} found${limited ? ', and there may be more' : ''}.`;
}

async function search() {
  // A slow answer must not replace a later one.
  asking.abort();
  const { signal } = (asking = new AbortController());
  const term = input.value.trim();
  list.setAttribute('aria-busy', true);
  const { results = [], limited, error } = await ask(term === '' ? 'people' : 'search', { term }, signal);
  if (signal.aborted) return;
  list.replaceChildren(...results.map(rowOf));
  list.scrollTop = 0;
  list.setAttribute('aria-busy', false);
  input.setAttribute('aria-expanded', results.length > 0);
  status.textContent = error ?? summary(term, results.length, limited);
  highlight(-1);
}

function type(term) {
  input.value = term;
  input.focus();
  search();
}

input.addEventListener('input', search);
input.addEventListener('keydown', (event) => {
  // These keys belong to the input method while a word is being composed.
  if (event.isComposing) return;
  const count = list.children.length;
  if (event.key === 'ArrowDown') highlight((active + 1) % (count || 1));
  else if (event.key === 'ArrowUp') highlight(active <= 0 ? count - 1 : active - 1);
  else if (event.key === 'Enter') list.children[Math.max(0, active)]?.click();
  else if (event.key === 'Escape') type('');
  else return;
  event.preventDefault();
});
for (const button of examples) button.addEventListener('click', () => type(button.querySelector('b').textContent));

// So that the first key replaces the opening term.
input.select();
search();
