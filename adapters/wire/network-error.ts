/** A socket's or TLS's error code in words. `tlsKey` is where the certificates are set. */
export function describeNetworkError(code = 'an unknown error', tlsKey = 'tls'): string {
  if (code === 'ECONNREFUSED') return 'the connection was refused (ECONNREFUSED). Is the server running?';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return `the host name does not resolve (${code})`;
  if (code === 'ECONNRESET' || code === 'EPIPE') return `the connection was cut (${code})`;
  if (code.includes('CERTIFICATE_REQUIRED'))
    return `the server wants a client certificate (${code}). Set ${tlsKey}.cert and ${tlsKey}.key.`;
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return `the server's certificate is for another name (${code}). Use a host name that it lists.`;
  if (/CERT|SIGNATURE/.test(code))
    return `the server's certificate is not accepted (${code}). For a private CA, set ${tlsKey}.ca.`;
  if (code === 'EPROTO' || code.startsWith('ERR_SSL'))
    return `TLS could not be set up (${code}). Does that port speak TLS?`;
  return code;
}
