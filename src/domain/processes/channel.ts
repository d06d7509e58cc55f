/** Both directions of a connection to another process. */
export interface Channel {
  /** Ends when the other side closes. A chunk is good until the next is asked for. */
  read(): AsyncIterable<Uint8Array>;
  /** Returns once all is written. If the other side has left, the text is dropped. */
  write(text: string): void;
}
