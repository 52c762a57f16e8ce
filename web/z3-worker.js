// Runs Z3. It answers synchronously, so the page ends this worker when a question takes too long.

importScripts("z3-built.js");

/** @type {Promise<any>} */
let loaded;
let context = 0;

/** @param {MessageEvent<{module: WebAssembly.Module, memory: SharedArrayBuffer, request: number, commands?: string}>} message */
onmessage = async ({ data: { module, memory, request, commands } }) => {
  let reply = null;
  try {
    loaded ??= initZ3({
      mainScriptUrlOrBlob: new URL("z3-built.js", location.href).href,
      instantiateWasm(imports, receive) {
        WebAssembly.instantiate(module, imports).then((instance) => receive(instance, module));
        return {};
      },
    });
    const z3 = await loaded;
    if (commands === undefined) {
      if (context) z3._Z3_del_context(context);
      context = z3._Z3_mk_context(z3._Z3_mk_config());
      z3._set_noop_error_handler(context);
      reply = "";
    } else {
      // Z3's own time limit needs a thread of its own, and hangs here.
      const unlimited = commands.replaceAll(/\(set-option :timeout \d+\)/g, "");
      reply = z3.ccall("Z3_eval_smtlib2_string", "string", ["number", "string"], [context, unlimited]);
    }
  } catch (error) {
    console.warn("Z3 has failed:", error);
  }
  answer(memory, request, reply);
};
