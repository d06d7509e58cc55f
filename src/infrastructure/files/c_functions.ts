// Deno takes a quarter of a millisecond to compile a fast path for a C function, unless it gives a struct. A struct of
// one `int` comes in the same register as the `int`, so that is how the functions that are called seldom are opened.
import { mapValues } from "../../domain/common/values.ts";

export const C_LIBRARY = "libc.so.6";

/** The parameters of each function. */
type Signatures = Record<string, readonly Deno.NativeType[]>;

export type IntFunctions<All extends Signatures> = {
  [Name in keyof All]: (...given: Deno.ToNativeParameterTypes<All[Name]>) => number;
};

/** Functions that give an `int`. `undefined` if the library lacks one. */
export function intFunctions<const All extends Signatures>(signatures: All): IntFunctions<All> | undefined {
  const wanted = mapValues<readonly Deno.NativeType[], Deno.ForeignFunction>(
    signatures,
    (parameters) => ({ parameters, result: { struct: ["i32"] }, optional: true }),
  );
  const found = Deno.dlopen(C_LIBRARY, wanted).symbols as Record<string, (...given: unknown[]) => Uint8Array>;
  if (!Object.values(found).every(Boolean)) return undefined;
  return mapValues(found, (call) => (...given: unknown[]) => {
    const bytes = call(...given);
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | bytes[3] << 24;
  }) as IntFunctions<All>;
}

/** Calls, once, a function that gives an address. `undefined` if that is null, or the library lacks the function. */
export function viewFrom<const Types extends readonly Deno.NativeType[]>(
  name: string,
  parameters: Types,
  ...given: Deno.ToNativeParameterTypes<Types>
): Deno.UnsafePointerView | undefined {
  const wanted: Deno.ForeignFunction = { name, parameters, result: { struct: ["u64"] }, optional: true };
  const call = Deno.dlopen(C_LIBRARY, { wanted }).symbols.wanted as ((...given: unknown[]) => Uint8Array) | null;
  return call ? viewAt(new BigUint64Array(call(...given).buffer)[0]) : undefined;
}

export function viewAt(address: bigint): Deno.UnsafePointerView | undefined {
  const pointer = Deno.UnsafePointer.create(address);
  return pointer ? new Deno.UnsafePointerView(pointer) : undefined;
}
