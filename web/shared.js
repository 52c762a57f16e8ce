// The memory that the page and its two workers share, where the browser allows that.
//
// A proof blocks the debugger's worker, so that worker cannot receive messages meanwhile. It waits
// on these words instead, which the page and the solver's worker write.

/** The places of the words. */
const Word = Object.freeze({
  /** How many keys and clicks are waiting to be handled. A proof gives way to them. */
  WAITING: 0,
  /** The number of the last request that the solver has answered. */
  ANSWERED: 1,
  /** The length of that answer in bytes, or -1 if the solver has failed. */
  LENGTH: 2,
});
const HEADER_BYTES = 16;
const MAX_REPLY_BYTES = 4 << 20;

/**
 * Answers request number `request` of the debugger's worker.
 * @param {SharedArrayBuffer} memory
 * @param {number} request
 * @param {string | null} reply `null` if the solver has failed.
 */
function answer(memory, request, reply) {
  const words = new Int32Array(memory);
  const bytes = new TextEncoder().encode(reply ?? "");
  const fits = reply !== null && bytes.length <= MAX_REPLY_BYTES;
  if (fits) new Uint8Array(memory, HEADER_BYTES).set(bytes);
  Atomics.store(words, Word.LENGTH, fits ? bytes.length : -1);
  Atomics.store(words, Word.ANSWERED, request);
  Atomics.notify(words, Word.ANSWERED);
}
