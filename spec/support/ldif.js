export const SUFFIX = 'dc=example,dc=org';

const line = (name, value) =>
  typeof value === 'string' && /^(?![ :<])[ -~]*$/.test(value)
    ? `${name}: ${value}`
    : `${name}:: ${Buffer.from(value).toString('base64')}`;

/** An entry below the suffix, as LDIF. */
export const entry = (dn, attributes, suffix = SUFFIX) =>
  `${Object.entries({ dn: dn ? `${dn},${suffix}` : suffix, ...attributes })
    .flatMap(([name, values]) => [values ?? []].flat().map((value) => line(name, value)))
    .join('\n')}\n\n`;

export const root = entry('', { objectClass: ['dcObject', 'organization'], dc: 'example', o: 'Example' });
export const unit = (ou) => entry(`ou=${ou}`, { objectClass: 'organizationalUnit', ou });

/** One of the cast, or somebody of that shape. */
export function person(
  { username, password, displayName = username, threepids = [], roles = [], keywords },
  ou = 'people',
  more = {},
) {
  const addresses = (wanted) => threepids.filter(({ medium }) => medium === wanted).map(({ address }) => address);
  return entry(`uid=${username.replace(/[,+"\\<>;=]/g, '\\$&')},ou=${ou}`, {
    objectClass: ['inetOrgPerson', 'adUser'],
    uid: username,
    cn: displayName,
    sn: displayName,
    displayName,
    userPassword: password,
    mail: addresses('email'),
    mobile: addresses('msisdn'),
    departmentNumber: keywords,
    memberOf: roles.map((role) => `cn=${role},ou=groups,${SUFFIX}`),
    ...more,
  });
}
