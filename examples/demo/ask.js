/** The server's answer, or `{ error }` with a sentence for the visitor. */
export async function ask(action, fields, signal) {
  try {
    const response = await fetch(`/demo/${action}`, { method: 'POST', body: JSON.stringify(fields), signal });
    return await response.json();
  } catch {
    return { error: 'The demo is no longer running.' };
  }
}
