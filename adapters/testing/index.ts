/**
 * Fixtures and contract suites for your own tests. They depend on no test runner.
 *
 * @module matrix-identity-kit/testing
 */
export { cast } from './cast.js';
export { fakeHomeserver, type FakeAccount, type FakeHomeserver } from './fake-homeserver.js';
export { fakeRestBackend, type FakeRestBackend } from './fake-rest-backend.js';
export type { Behaviour, FakeServer, RecordedCall } from './fake-server.js';
export { generatePeople } from './generator.js';
export { searchIndexLaws } from './index-laws.js';
export type { Law } from './law.js';
export { recordingLogger, type LogEntry, type RecordingLogger } from './recording-logger.js';
export { type RecordingSender, recordingSender } from './recording-sender.js';
export { stateStoreLaws, type StateStoreSubject } from './state-laws.js';
export { storeLaws, type StoreSubject } from './store-laws.js';
export { testKit, type TestKit } from './test-kit.js';
