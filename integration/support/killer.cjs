// Loaded ahead of the executable's program. It counts the calls that change files or print, and sends its own process
// SIGKILL after the KILL_AFTER-th. A timer from outside would mostly hit Deno's start, and never the same moment twice.
const { KILL_AFTER, KILL_TALLY } = Deno.env.toObject();
const { writeFileSync, writeTextFileSync } = Deno;
let changes = 0;

function changed() {
  if (++changes === Number(KILL_AFTER)) Deno.kill(Deno.pid, "SIGKILL");
}

function counted(owner, name, before = () => {}) {
  const real = owner[name];
  owner[name] = function (...args) {
    before(...args);
    const result = real.apply(this, args);
    if (name !== "openSync" || args[1]?.create || args[1]?.createNew) changed();
    return result;
  };
}

/** Writing a file takes several system calls, so a kill can leave a part of it. */
const torn = (write) => (path, content, options) => {
  if (changes + 1 === Number(KILL_AFTER)) write(path, content.slice(0, content.length >> 1), options);
  changed();
};

for (const name of ["openSync", "mkdirSync", "renameSync", "linkSync", "removeSync", "chmodSync"]) counted(Deno, name);
counted(Deno, "writeFileSync", torn(writeFileSync));
counted(Deno, "writeTextFileSync", torn(writeTextFileSync));
counted(Deno.FsFile.prototype, "writeSync");
counted(Deno.stdout, "writeSync");
addEventListener("unload", () => writeTextFileSync(KILL_TALLY, String(changes)));
