import * as E from 'fp-ts/lib/Either.js';
import { pipe } from 'fp-ts/lib/function.js';
import type { CallContext } from '../../lib/contracts/call.js';
import { redact } from '../../lib/runtime/redact.js';
import { decodeText, decodeValue, type Flaw, parseJson } from '../wire/json.js';
import { ifValid, object, text } from '../wire/lenient.js';
import type { Executable } from './executable.js';
import type { Question } from './invocation.js';
import type { ReplyFormat } from './replies.js';
import type { Answer, Runner } from './runner.js';

/** `no`: it exited with a failure status, or could not be asked safely. `silence`: success, with nothing to read. */
export type Result<A> = 'no' | 'silence' | { readonly value: A };

export const valueIn = <A>(result: Result<A>): A | undefined => (typeof result === 'string' ? undefined : result.value);

const Complaint = object({ errcode: ifValid(text), error: ifValid(text) });
const MAX_COMPLAINT_LENGTH = 500;

const jsonIn = (answer: Answer): E.Either<Flaw, unknown> =>
  'reply' in answer ? E.right(answer.reply) : pipe(decodeText(answer.stdout), E.flatMap(parseJson));

/** The `errcode` and `error` that a program printed, if any. */
function complaintIn(answer: Answer, password: string | undefined): string {
  const complaint = pipe(
    jsonIn(answer),
    E.flatMap((value) => decodeValue(Complaint, value)),
  );
  const words = E.isRight(complaint) ? [complaint.right.errcode, complaint.right.error].filter(Boolean).join(': ') : '';
  return redact(words, password).slice(0, MAX_COMPLAINT_LENGTH);
}

function linesIn(printed: string): string[] {
  const lines = printed.split(/\r\n|\n|\r/);
  return lines.slice(0, lines.findLastIndex((line) => line.trim() !== '') + 1);
}

function read<A>({ output }: Executable, answer: Answer, format: ReplyFormat<A>): E.Either<Flaw, Result<A>> {
  const found = E.map((value: A): Result<A> => ({ value }));
  if ('stdout' in answer && output === undefined) return E.right('silence');
  if ('stdout' in answer && output === 'plain') {
    return E.flatMap(decodeText(answer.stdout), (printed) =>
      printed.trim() === '' ? E.right<Flaw, Result<A>>('silence') : found(format.plain(linesIn(printed))),
    );
  }
  return E.flatMap(jsonIn(answer), (value) =>
    value === undefined ? E.right<Flaw, Result<A>>('silence') : found(decodeValue(format.json, value)),
  );
}

/** Puts a question to an executable, and reads its answer. */
export async function callExecutable<A>(
  runner: Runner,
  executable: Executable,
  format: ReplyFormat<A>,
  question: Question,
  context: CallContext,
): Promise<Result<A>> {
  const answer = await runner.ask(executable, question, context);
  if (!answer) return 'no';
  const { password } = question.values;
  if ('status' in answer && answer.status === 'failure') {
    const complaint = complaintIn(answer, password);
    if (complaint) runner.log(executable, 'info', complaint, context);
    return 'no';
  }
  const result = read(executable, answer, format);
  if (E.isRight(result)) return result.right;
  const complaint = complaintIn(answer, password);
  throw runner.failure(executable, complaint ? `reported ${complaint}` : `printed ${result.left}`);
}
