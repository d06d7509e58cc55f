// The two kinds of file that hold a local vault's key material: an SSH key, and a generated one.
import { SwampError } from "../../domain/common/errors.ts";
import { encodeText, shellWord } from "../../domain/common/text.ts";
import { sleep } from "../../domain/common/timers.ts";
import { DOCUMENT_LIMIT } from "../../domain/files/decode.ts";
import { diskReader } from "../files/disk_reader.ts";
import { base64OrUndefined, type Bytes } from "./envelope.ts";

const OPENSSH_MAGIC = "openssh-key-v1\0";
/** The magic, then the name of the cipher after its length. */
const OPENSSH_IN_CLEAR = `${OPENSSH_MAGIC}\0\0\0\x04none`;

/** Other programs read a key as text, where a byte that is not UTF-8 becomes U+FFFD, and we must derive what they do. */
function readKeyText(path: string): string | undefined {
  const bytes = diskReader.read(path, DOCUMENT_LIMIT);
  return bytes && new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
}

/** The decoded body of a private key. @throws SwampError that names the file and why it is unusable. */
export function readSshKey(path: string): Bytes {
  const unusable = (cause: string, hint: string): SwampError =>
    new SwampError("invalid_file", `The SSH key ${path} is unusable: ${cause}`, { hint });
  const another = "Set the vault's ssh_key_path to a private key without a passphrase, or its auto_generate to true.";
  const text = readKeyText(path);
  if (text === undefined) throw unusable("it is missing", another);
  const mode = (Deno.statSync(path).mode ?? 0) & 0o777;
  if (mode & 0o077) {
    throw unusable(`its permissions, 0${mode.toString(8)}, let others in`, `Run chmod 600 ${shellWord(path)}.`);
  }
  const body = base64OrUndefined(text.split("\n").filter((line) => !line.trim().startsWith("-----")).join(""));
  const head = String.fromCharCode(...body?.subarray(0, OPENSSH_IN_CLEAR.length) ?? []);
  if (text.includes("Proc-Type: 4,ENCRYPTED") || (head.startsWith(OPENSSH_MAGIC) && head !== OPENSSH_IN_CLEAR)) {
    throw unusable("it is encrypted with a passphrase", another);
  }
  if (!body?.length) throw unusable("it holds no private key in base64", another);
  return body;
}

/** The bytes of a generated key, or `undefined` if there is none. @throws SwampError if the file is empty. */
export async function readGeneratedKey(path: string): Promise<Bytes | undefined> {
  // Without hard links, and in other programs, a new key is an empty file for a moment.
  for (let tries = 0; tries < 20; tries++, await sleep(25)) {
    const text = readKeyText(path);
    if (text !== "") return text === undefined ? undefined : encodeText(text);
  }
  throw new SwampError("invalid_file", `The key file ${path} is empty`, {
    hint: "Restore it from a backup. Or remove it and put every secret again.",
  });
}
