// Z3, inside a worker. It runs without threads, so the page needs no special headers.

import type { SolverFiles } from "./messages";

interface Z3Module {
  _Z3_mk_config(): number;
  _Z3_mk_context(config: number): number;
  _Z3_del_context(context: number): void;
  _set_noop_error_handler(context: number): void;
  ccall(name: string, result: "string", types: string[], values: unknown[]): string;
}

type Receive = (instance: WebAssembly.Instance, module: WebAssembly.Module) => void;
declare function importScripts(address: string): void;
declare function initZ3(options: {
  instantiateWasm(imports: WebAssembly.Imports, receive: Receive): object;
}): Promise<Z3Module>;

export class Z3 {
  private context = 0;

  private constructor(private readonly z3: Z3Module) {}

  static async load({ module, script }: SolverFiles): Promise<Z3> {
    importScripts(script);
    const z3 = await new Promise<Z3Module>((resolve, reject) => {
      const instantiateWasm = (imports: WebAssembly.Imports, receive: Receive) => {
        WebAssembly.instantiate(module, imports).then((instance) => receive(instance, module), reject);
        return {};
      };
      initZ3({ instantiateWasm }).then(resolve, reject);
    });
    return new Z3(z3);
  }

  /** Makes it forget everything. */
  restart(): void {
    if (this.context) this.z3._Z3_del_context(this.context);
    this.context = this.z3._Z3_mk_context(this.z3._Z3_mk_config());
    this.z3._set_noop_error_handler(this.context);
  }

  ask(commands: string): string {
    return this.z3.ccall("Z3_eval_smtlib2_string", "string", ["number", "string"], [this.context, commands]);
  }
}
