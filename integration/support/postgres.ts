// A throw-away PostgreSQL server, for tests and benchmarks.
import { join, resolve } from "pathe";

function sh(script: string): string {
  return new TextDecoder().decode(new Deno.Command("/bin/sh", { args: ["-c", script] }).outputSync().stdout).trim();
}

/** Debian keeps the server's programs off the PATH. */
const INITDB = sh("command -v initdb || ls /usr/lib/postgresql/*/bin/initdb | sort -V | tail -1");
/** The server refuses to run as root. */
const AS_USER = Deno.uid() === 0
  ? { uid: Number(sh("id -u postgres || id -u nobody")), gid: Number(sh("id -g postgres || id -g nobody")) }
  : undefined;

export const HAS_POSTGRES: boolean = INITDB !== "";
export const PASSWORD = "pg-hunter2";

/** `Deno.test`, skipped where there is no server to start. */
export function postgresTest(name: string, fn: (t: Deno.TestContext) => Promise<void>): void {
  Deno.test({
    name: HAS_POSTGRES ? name : `${name} (skipped: PostgreSQL is not installed)`,
    ignore: !HAS_POSTGRES,
    fn,
  });
}

export interface Postgres extends AsyncDisposable {
  /** Of the database `postgres`, over TCP, with `PASSWORD`. */
  url: string;
  /** Makes an empty database, and gives its URL. Far quicker than another server. */
  database(): Promise<string>;
  /** What `psql` prints for it, bare. */
  sql(url: string, statement: string): Promise<string>;
  /** Every table of the database, as text. */
  dump(url: string): Promise<string>;
  /** Lets this user in only over TLS, by md5. Gives the path of the server's certificate, which is for `localhost`. */
  demandTls(user: string): Promise<string>;
  start(): Promise<void>;
  /** `immediate` is a crash. */
  stop(mode?: "fast" | "immediate"): Promise<void>;
  restart(mode?: "fast" | "immediate"): Promise<void>;
}

/** Starts one on a free loopback port: `await using postgres = await startPostgres()`. */
export async function startPostgres(): Promise<Postgres> {
  const dir = Deno.makeTempDirSync({ prefix: "swamp-pg-", dir: AS_USER && "/tmp" });
  if (AS_USER) Deno.chownSync(dir, AS_USER.uid, AS_USER.gid);
  const run = async (program: string, ...args: string[]): Promise<string> => {
    const path = resolve(Deno.realPathSync(INITDB), "..", program);
    const { success, stdout, stderr } = await new Deno.Command(path, { args, cwd: dir, ...AS_USER }).output();
    if (!success) throw new Error(`${program} failed: ${new TextDecoder().decode(stderr)}`);
    return new TextDecoder().decode(stdout).trim();
  };
  Deno.writeTextFileSync(join(dir, "password"), PASSWORD, { mode: 0o644 });
  await run("initdb", ..."-D data -U postgres -A scram-sha-256 --pwfile password -N -E UTF8 --locale=C".split(" "));
  const port = freePort();
  const settings = `-p ${port} -k '' -c listen_addresses=127.0.0.1 -c fsync=off -c max_connections=300`;
  const urlOf = (name: string) => `postgres://postgres:${PASSWORD}@127.0.0.1:${port}/${name}`;
  let [running, databases] = [false, 0];
  const server: Postgres = {
    url: urlOf("postgres"),
    async database() {
      const name = `test_${++databases}`;
      await server.sql(server.url, `CREATE DATABASE ${name}`);
      return urlOf(name);
    },
    sql: (url, statement) => run("psql", "-XAtqc", statement, url),
    dump: (url) => run("pg_dump", "--data-only", url),
    async demandTls(user) {
      const script = `set -e; cd data; umask 077
        openssl req -x509 -newkey rsa:2048 -nodes -keyout server.key -out server.crt \\
          -subj /CN=localhost -addext subjectAltName=DNS:localhost
        rules=$(cat pg_hba.conf)
        printf '%s\\n' "hostssl all ${user} all md5" "host all ${user} all reject" "$rules" >pg_hba.conf
        echo 'ssl = on' >>postgresql.conf`;
      await run("/bin/sh", "-c", script);
      await server.restart();
      return join(dir, "data/server.crt");
    },
    async start() {
      await run("pg_ctl", "-D", "data", "-l", "log", "-w", "-o", settings, "start");
      running = true;
    },
    async stop(mode = "fast") {
      await run("pg_ctl", "-D", "data", "-m", mode, "-w", "stop");
      running = false;
    },
    restart: (mode) => server.stop(mode).then(server.start),
    async [Symbol.asyncDispose]() {
      if (running) await server.stop("immediate");
      Deno.removeSync(dir, { recursive: true });
    },
  };
  await server.start();
  return server;
}

/** Below the range that the system hands out, so that no client takes it while the server restarts. */
function freePort(): number {
  for (;;) {
    const port = 20_000 + Math.floor(Math.random() * 10_000);
    try {
      Deno.listen({ hostname: "127.0.0.1", port }).close();
      return port;
    } catch (error) {
      if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    }
  }
}
