// The unit tests stay on loopback, and need none of this machine's certificates. Node would read them all again in each of the
// hundreds of processes that the tests start.
delete process.env.NODE_EXTRA_CA_CERTS;
