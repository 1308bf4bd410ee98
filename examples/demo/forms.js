import { ask } from './ask.js';

const byId = (id) => document.getElementById(id);

/** `describe` turns an answer into `{ good }` or `{ bad }`, each a sentence. */
function connect(action, describe) {
  const form = byId(action);
  const output = form.querySelector('output');
  let asking = new AbortController();
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    asking.abort();
    const { signal } = (asking = new AbortController());
    output.textContent = '';
    const answer = await ask(action, Object.fromEntries(new FormData(form)), signal);
    if (signal.aborted) return;
    const { good, bad } = describe(answer);
    output.className = good ? 'good' : 'bad';
    output.textContent = good ?? bad;
  });
}

function showMail(mail) {
  byId('mail').hidden = !mail;
  byId('no-mail').hidden = Boolean(mail);
  if (!mail) return;
  byId('from').textContent = `${mail.from.name} <${mail.from.address}>`;
  byId('to').textContent = mail.to;
  byId('subject').textContent = mail.subject;
  // The link leads to a made-up host. The sandbox forbids new windows, so this makes it do nothing.
  document.querySelector('iframe').srcdoc = mail.html.replace('</head>', '<base target="_blank"></head>');
}

connect('login', ({ userId, error = 'Refused: wrong user name or password.' }) =>
  userId ? { good: `Logged in as ${userId}` } : { bad: error },
);
connect('lookup', ({ userId, error = 'Nobody has that address.' }) =>
  userId ? { good: `It belongs to ${userId}` } : { bad: error },
);
connect('invite', ({ mail, userId, error }) => {
  showMail(mail);
  if (mail) return { good: 'Invited. The link in the mail is switched off here.' };
  return userId ? { good: `No mail is needed: the invite would go straight to ${userId}` } : { bad: error };
});
