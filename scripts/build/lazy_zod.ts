// zod begins by making 180 classes and a dozen namespaces of 1,400 getters in all, of which a model uses a few. This
// rewrites a bundle so that each is made when it is first read. It relies on two habits of the bundler, which hold
// until the text is minified: a comment names each source file, and no inner name hides one of the top level.
import { type AnyNode, type ObjectExpression, parse, type Property } from "acorn";
import { withChildren } from "./syntax.ts";

/**
 * A module in which zod makes its pure calls and builds its namespaces late. A function in one can then be replaced,
 * which the library refuses. Given a loader of the `locales`, which are half of zod's text, it drops its own.
 */
export function withLazyZod(source: string, locales?: string): string {
  const program = parse(source, { ecmaVersion: "latest", sourceType: "module" });
  const files = [...source.matchAll(/^\/\/ \S+\.[jt]s$/gm)];
  const ofZod = program.body.filter(({ start }) => files.findLast(({ index }) => index < start)?.[0].includes("/zod/"));
  const functions = new Set(ofZod.flatMap((node) => node.type === "FunctionDeclaration" ? node.id.name : []));
  const text = (node: AnyNode): string => source.slice(node.start, node.end);

  /** By name, the members of each `__export(name, {…})`. */
  const namespaces = new Map<string, ObjectExpression>();
  const replaced = new Map<AnyNode, () => string>();
  for (const node of ofZod) {
    if (node.type !== "ExpressionStatement" || node.expression.type !== "CallExpression") continue;
    const { callee, arguments: [target, members] } = node.expression;
    if (text(callee) !== "__export" || members.type !== "ObjectExpression") continue;
    namespaces.set(text(target), members);
    replaced.set(node, () => "");
  }
  if (!namespaces.size) throw new Error("The bundle holds none of zod's namespaces in the form that was expected");

  const lazy = new Set<string>();
  for (const node of ofZod) {
    if (node.type !== "VariableDeclaration" || node.declarations.length > 1) continue;
    const [{ id, init }] = node.declarations;
    const [name, members] = [text(id), namespaces.get(text(id))];
    if (!init || id.type !== "Identifier") continue;
    const isPure = init.type === "CallExpression" && source.slice(id.end, init.start).includes("@__PURE__");
    const copiesNamespace = init.type === "ObjectExpression" &&
      init.properties.some((one) => one.type === "SpreadElement" && namespaces.has(text(one.argument)));
    if (!members && !isPure && !copiesNamespace) continue;
    lazy.add(name);
    const value = (): string =>
      name === "locales_exports" && locales
        ? "$locales()"
        : members
        ? `{${(members.properties as Property[]).map(member)}}`
        : rewrite(init);
    replaced.set(node, () => `var ${name}; function ${name}$make() { return ${name} = ${value()}; }`);
  }

  /** From `name: () => value`. A declared function is there already, and needs no getter. */
  const member = ({ key, value }: Property): string => {
    if (value.type !== "ArrowFunctionExpression") throw new Error(`The export ${text(key)} of zod has a new form`);
    return functions.has(text(value.body))
      ? `${text(key)}: ${text(value.body)}`
      : `get ${text(key)}() { return ${rewrite(value.body)}; }`;
  };

  const rewrite = (node: AnyNode): string => {
    if (node.type === "Identifier") return lazy.has(node.name) ? `(${node.name} ?? ${node.name}$make())` : node.name;
    if (node.type === "Property" && node.shorthand && lazy.has(text(node))) {
      return `${text(node)}: ${rewrite(node.value)}`;
    }
    const word = "computed" in node && !node.computed && ("property" in node ? node.property : node.key);
    return replaced.get(node)?.() ??
      withChildren(source, node, (child) => child === word ? text(child) : rewrite(child));
  };

  return (locales ? `var $locales = ${locales};\n` : "") + rewrite(program);
}
