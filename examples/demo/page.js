const [input, list, status] = ['term', 'people', 'status'].map((id) => document.getElementById(id));
const token = document.querySelector('meta[name=access-token]').content;
let asking = new AbortController();
let active = -1;

function highlight(place) {
  active = place;
  for (const [at, row] of [...list.children].entries()) row.setAttribute('aria-selected', at === place);
  input.setAttribute('aria-activedescendant', list.children[place]?.id ?? '');
  list.children[place]?.scrollIntoView({ block: 'nearest' });
}

function show(people, message) {
  const rows = people.map((person, at) => {
    const [row, name, id] = ['li', 'bdi', 'span'].map((tag) => document.createElement(tag));
    // As text: people choose their own names.
    name.textContent = person.display_name ?? '';
    id.textContent = person.user_id;
    Object.assign(row, { id: `person-${at}`, role: 'option' }).append(name, id);
    row.addEventListener('click', () => {
      highlight(at);
      status.textContent = `A client would now invite ${person.user_id}.`;
    });
    return row;
  });
  list.replaceChildren(...rows);
  input.setAttribute('aria-expanded', rows.length > 0);
  status.textContent = message;
  highlight(-1);
}

async function search() {
  // A slow answer must not replace a later one.
  asking.abort();
  const { signal } = (asking = new AbortController());
  if (input.value.trim() === '') return show([], '');
  try {
    const response = await fetch('/_matrix/client/v3/user_directory/search', {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify({ search_term: input.value }),
      signal,
    });
    const { results, limited, error } = await response.json();
    if (!response.ok) return show([], error);
    show(
      results,
      results.length === 0 ? 'Nobody matches.' : `${results.length} found${limited ? ', and there may be more' : ''}.`,
    );
  } catch {
    if (!signal.aborted) show([], 'The demo is no longer running.');
  }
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

function type(term) {
  input.value = term;
  input.focus();
  search();
}

for (const button of document.querySelectorAll('#samples button'))
  button.addEventListener('click', () => type(button.textContent));
