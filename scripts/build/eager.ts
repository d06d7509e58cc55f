// V8 compiles a function when it is first called, and Deno caches a module's code before any has been. So each start
// would compile the same hundreds of functions again, which is a third of a short command. A function expression in
// parentheses is compiled with its module, and cached with it. This puts the functions that matter into that form.
import { type AnyNode, type ClassBody, type Function as FunctionNode, parse, type Program } from "acorn";
import { childrenOf, withChildren } from "./syntax.ts";

/** Gives a class its methods as its own body would: writable, configurable and not enumerable. */
const DEFINE = "var $methods=(function(to,all){for(let key of Object.keys(all))" +
  "Object.defineProperty(to,key,{value:all[key],writable:!0,configurable:!0})});";

/** A module that means the same, in which the functions that end at these offsets are compiled at once. */
export function compileEagerly(source: string, ends: ReadonlySet<number>): string {
  const isHot = (node: AnyNode): boolean => ends.has(node.end);
  const text = (node: AnyNode): string => source.slice(node.start, node.end);

  /** The node's own text, with each child rewritten, and those that are `moved` left out. */
  const around = (node: AnyNode, moved: AnyNode[] = [], from = node.start): string =>
    withChildren(source, node, (child) => moved.includes(child) ? ";" : rewrite(child), from);

  const asExpression = (node: AnyNode & FunctionNode): string =>
    `(${node.async ? "async " : ""}function${node.generator ? "*" : ""}${around(node, [], node.id?.end)})`;

  /** V8 takes no hint for an async arrow. */
  const asyncArrow = (node: AnyNode & FunctionNode): string => {
    const { params, body } = node;
    const block = body.type === "BlockStatement" ? rewrite(body) : `{return(${rewrite(body)})}`;
    const plain = `(async function(${params.map(rewrite)})${block})`;
    return holds(node, ({ type }) => type === "ThisExpression") ? `((...$all)=>${plain}.apply(this,$all))` : plain;
  };

  /** `super` works only in a real method, and `__proto__:` would set the prototype. */
  const mayLeave = (key: AnyNode, value: AnyNode): boolean =>
    isHot(value) && !/\bsuper\b/.test(text(value)) && !text(key).includes("__proto__");

  // A declaration is hoisted, so what stands for it goes first.
  const program = (node: Program): string => {
    const moved = node.body.filter((one) => one.type === "FunctionDeclaration").filter(isHot);
    const all = moved.map((one) => `var ${one.id.name}=${asExpression(one)};`).join("") + around(node, moved);
    return all.includes("$methods(") ? DEFINE + all : all;
  };

  // Methods exist before any field, so these go first too.
  const classBody = (node: ClassBody): string => {
    const moved = node.body.filter((one) => one.type === "MethodDefinition")
      .filter((one) => one.kind === "method" && !one.static && !one.computed && mayLeave(one.key, one.value));
    const members = moved.map(({ key, value }) =>
      key.type === "PrivateIdentifier"
        ? `${text(key)}=${asExpression(value)};`
        : `static{$methods(this.prototype,{${text(key)}:${asExpression(value)}})}`
    );
    return `{${members.join("")}${around(node, moved, node.start + 1)}`;
  };

  const rewrite = (node: AnyNode): string => {
    switch (node.type) {
      case "ClassBody":
        return classBody(node);
      case "MethodDefinition":
      case "Property": {
        const { key, value, computed } = node;
        const isMethod = node.type === "MethodDefinition" || node.method || node.kind !== "init";
        if (!isMethod || value.type !== "FunctionExpression") return around(node);
        return node.type === "Property" && node.method && !computed && mayLeave(key, value)
          ? `${text(key)}:${asExpression(value)}`
          : source.slice(node.start, value.start) + around(value);
      }
      case "ArrowFunctionExpression":
      case "FunctionExpression": {
        if (!isHot(node)) return around(node);
        const isAsyncArrow = node.async && node.type === "ArrowFunctionExpression";
        return isAsyncArrow && !holds(node, isBound) ? asyncArrow(node) : `(${around(node)})`;
      }
      default:
        return around(node);
    }
  };

  return program(parse(source, { ecmaVersion: "latest", sourceType: "module" }));
}

/** Whether it means something else in another function, even with the same `this`. */
function isBound(node: AnyNode): boolean {
  return node.type === "Super" || (node.type === "MetaProperty" && node.meta.name === "new") ||
    (node.type === "Identifier" && node.name === "arguments");
}

function holds(node: AnyNode, test: (node: AnyNode) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => holds(child, test));
}
