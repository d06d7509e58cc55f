/** A server on a free loopback port that keeps what it was asked. */
export function serve(answer: (request: Request, body: string) => Response | Promise<Response>) {
  const requests: { method: string; path: string; headers: Headers; body: string }[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const body = await request.text();
    requests.push({ method: request.method, path: new URL(request.url).pathname, headers: request.headers, body });
    return await answer(request, body);
  });
  return { url: `http://127.0.0.1:${server.addr.port}`, requests, [Symbol.asyncDispose]: () => server.shutdown() };
}

/** Serves texts or bytes by their path; anything else is a 404. */
export function serveFiles(files: Record<string, string | Uint8Array<ArrayBuffer>>) {
  const types: Record<string, string> = { ts: "application/typescript", js: "text/javascript" };
  return serve((request) => {
    const path = decodeURIComponent(new URL(request.url).pathname);
    const headers = { "content-type": types[path.split(".").pop() ?? ""] ?? "application/json" };
    return path in files ? new Response(files[path], { headers }) : new Response(null, { status: 404 });
  });
}
