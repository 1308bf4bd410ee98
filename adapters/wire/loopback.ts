/** Whether what is sent to a host stays on this machine. An IPv6 address may have its brackets. */
export const isLoopback = (host: string): boolean => /^(?:localhost|127\.[\d.]+|::1|\[::1\])$/i.test(host);
