import { decoded, type Parameters, parseParameters } from './parameters.js';

/** A place where a server listens. */
export interface Endpoint {
  /** A name, or the path of a Unix socket. For PostgreSQL that is the socket's folder. */
  readonly host: string;
  readonly port: number | undefined;
}

export const WRONG_FORM = 'must look like //host:port/database?user=NAME&password=SECRET.';

const HOST_AND_PORT = /^([\w.%-]*|\[[\da-f:.]+\])(?::(\d{1,5}))?$/i;
const COMMA_OUTSIDE_BRACKETS = /,(?![^(]*\))/;
const IN_BRACKETS = /^(?:address=)?\((.*)\)$/is;
const POSTGRESQL_SOCKET = /^(\/.*)\/\.s\.PGSQL\.(\d+)$/s;

/** As the MariaDB driver, junixsocket, mysql2, SQLAlchemy and MySQL's own clients name it. */
const SOCKET_NAMES = ['localsocket', 'junixsocket.file', 'socketfactoryarg', 'socketpath', 'unix_socket', 'socket'];

export const isSocket = ({ host }: Endpoint): boolean => host.startsWith('/');

export const describeEndpoint = ({ host, port }: Endpoint): string => (port === undefined ? host : `${host}:${port}`);

const isPort = (port: number): boolean => Number.isInteger(port) && port >= 1 && port <= 65_535;

const socketIn = (parameters: Parameters): string | undefined =>
  SOCKET_NAMES.map((name) => parameters.get(name)).find((path) => path?.startsWith('/'));

function endpoint(host: string | undefined, port: string | number | undefined): Endpoint {
  const [, folder, socketPort] = POSTGRESQL_SOCKET.exec(host ?? '') ?? [];
  const number = socketPort ?? port;
  return { host: (folder ?? host) || 'localhost', port: number === undefined ? undefined : Number(number) };
}

/** `host:port`, `(/path/to/socket)`, `(host=…,port=…)` or `address=(host=…)(port=…)`. */
function parseEndpoint(written: string): Endpoint | undefined {
  const plain = HOST_AND_PORT.exec(written);
  if (plain) return endpoint(decoded(plain[1])?.replace(/^\[|\]$/g, ''), plain[2]);
  const inside = IN_BRACKETS.exec(written)?.[1];
  if (inside === undefined) return undefined;
  if (inside.startsWith('/')) return endpoint(inside, undefined);
  const keys = parseParameters(inside.split(/\)\(|,/).map((pair) => pair.trim()));
  // A host's own TLS settings would be lost, so they must stand after the `?`.
  if ([...keys.keys()].some((key) => !['host', 'port', 'protocol', 'type', ...SOCKET_NAMES].includes(key)))
    return undefined;
  const host = socketIn(keys) ?? keys.get('host');
  return host ? endpoint(host, keys.get('port')) : undefined;
}

/** The places to try, in order, or what is wrong with them. `hosts` is what stands between `//` and the database. */
export function parseEndpoints(hosts: string, parameters: Parameters): [Endpoint, ...Endpoint[]] | string {
  const written = hosts.split(COMMA_OUTSIDE_BRACKETS);
  const [first, ...others] = written.flatMap((each) => parseEndpoint(each) ?? []);
  if (!first || others.length + 1 < written.length || (others.length > 0 && written.includes(''))) return WRONG_FORM;
  if ([first, ...others].some(({ port }) => port !== undefined && !isPort(port)))
    return 'has a port that is not from 1 to 65535.';

  const main = endpoint(parameters.get('host') || first.host, first.port);
  // The host stays behind what the parameters name: a socket that Java could reach may be outside the kit's container.
  const socket = socketIn(parameters);
  if (socket !== undefined) return [endpoint(socket, undefined), main, ...others];
  const port = Number(parameters.get('port'));
  if (isSocket(main) && main.port === undefined && isPort(port)) return [{ ...main, port }, main, ...others];
  return [main, ...others];
}
