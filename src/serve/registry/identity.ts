// There are no accounts: whoever runs the registry hands out keys.
import type { Hono } from "hono";
import { sha256 } from "../../domain/common/hash.ts";
import { shellWord } from "../../domain/common/text.ts";
import { collectivesOf, type Token } from "../../domain/registry/hosted.ts";
import { record, TEXT } from "../../domain/schemas/shapes.ts";
import { refuse } from "../http/requests.ts";
import { addressFor, bodyOf, type Env, type Site, tokenOf } from "./requests.ts";

export function routeIdentity(app: Hono<Env>, site: Site): void {
  const find = async (key: string): Promise<Token | undefined> => site.store.tokenFor(await sha256(key));

  app.use("/api/*", async (c, next) => {
    // A proxy may have put credentials of its own in one of the two.
    for (const key of [c.req.header("x-api-key"), /^Bearer +(\S+)$/i.exec(c.req.header("authorization") ?? "")?.[1]]) {
      if (!key || c.get("token")) continue;
      c.set("token", await find(key));
      c.set("key", key);
    }
    if (c.req.path.startsWith("/api/v1/") && (site.isPrivate || c.req.method === "POST")) tokenOf(c);
    await next();
  });

  app.get("/api/whoami", (c) => {
    const token = tokenOf(c);
    const organizations = collectivesOf(token).map((slug) => {
      const personal = slug === token.user;
      return { slug, name: slug, role: personal ? "owner" : "member", personal };
    });
    return c.json({ authenticated: true, ...userOf(token), organizations });
  });

  // For clients that know only passwords, the key serves as the password, as the session, and as the "new" key.
  app.post("/api/auth/sign-in/:by{username|email}", async (c) => {
    const { username, password } = await bodyOf<Record<string, string>>(c, record({ password: TEXT }));
    const token = await find(password);
    if (!token || token.user !== username) refuse(401, "wrong name or key; here the password is your key");
    return c.json({ token: password, user: userOf(token) });
  });

  app.post("/api/auth/api-key/create", (c) => c.json({ id: tokenOf(c).id, key: c.get("key") }));

  app.on("GET", ["/", "/login"], (c) =>
    c.text(
      "This is a swamp registry. Ask whoever runs it for a key, then store that with:\n\n" +
        `    swamp auth login --server ${shellWord(addressFor(c, site))} --with-key\n`,
    ));
}

function userOf({ user }: Token): Record<string, string> {
  return { id: user, username: user, email: "", name: user };
}
