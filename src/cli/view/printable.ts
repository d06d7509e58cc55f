/** Text from outside as one line that cannot drive the terminal, reorder itself or hide a part: those show as escapes. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (char) => {
    const short = { "\n": "\\n", "\r": "\\r", "\t": "\\t", "\x1b": "\\e" }[char];
    return short ?? `\\u{${char.codePointAt(0)?.toString(16)}}`;
  });
}
