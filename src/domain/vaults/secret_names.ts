/** Most keys are those of a map, and a token of paging or of idempotency opens nothing. */
const SECRET_NAME =
  /(password|passwd|passphrase|secret|(?<!next|page|continuation|idempotency)token|(api|access|private|secret|signing|encryption|ssh|auth|licen[cs]e)key)$/i;

export function isNamedLikeSecret(name: string): boolean {
  return SECRET_NAME.test(name.replace(/[_-]/g, ""));
}
