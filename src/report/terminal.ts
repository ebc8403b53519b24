/** Text from a capture must not move the cursor, start an escape sequence or reorder what is shown. */

/** C0, DEL and C1; the bidirectional controls; line and paragraph separators; what neither UTF-8 nor XML can hold. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\p{Cs}\u2028\u2029\ufffe\uffff]/gu;
const NOT_PLAIN_ASCII = /[^ -~]/;

/** One line of text, with each control character spelt out as `\x1b` or `\u202e`. A tab becomes a space. */
export function printable(text: string): string {
  return NOT_PLAIN_ASCII.test(text) ? text.replace(UNSAFE, spelt) : text;
}

function spelt(character: string): string {
  if (character === "\t") return " ";
  const code = character.charCodeAt(0);
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16).padStart(4, "0")}`;
}
