/** Worker threads, started when first wanted and shared by all calculators. They never keep a process alive. */
import type { MessagePort, Worker } from "node:worker_threads";
import { LocatedError } from "../base/errors.js";
import { builtin } from "../base/node.js";
import { awaitChange, DEAD, READ_MESSAGE, signal, WORDS } from "./signals.js";

/** Only linking has a time limit, for a supervisor that never starts. Work may take any time. */
const LINK_TIMEOUT_MS = 60_000;

let supervisor: Worker | undefined;
const pool: Hand[] = [];

/** The main thread's end of one worker. */
export class Hand {
  private readonly words = new Int32Array(new SharedArrayBuffer(4 * WORDS.count));
  private readonly port: MessagePort;
  private orders = 0;
  private timeout = Infinity;

  constructor() {
    const { MessageChannel, Worker } = builtin("node:worker_threads");
    if (!supervisor) {
      supervisor = new Worker(new URL("./worker.js", import.meta.url), { execArgv: [] });
      supervisor.on("error", () => (supervisor = undefined)).unref();
    }
    const { port1, port2 } = new MessageChannel();
    supervisor.postMessage({ words: this.words, port: port2 }, [port2]);
    this.port = port1;
  }

  get dead(): boolean {
    return Atomics.load(this.words, WORDS.finished) === DEAD;
  }

  start(team: number, routine: number, task: number): void {
    const { words } = this;
    words[WORDS.team] = team;
    words[WORDS.routine] = routine;
    words[WORDS.task] = task;
    this.timeout = routine === READ_MESSAGE ? LINK_TIMEOUT_MS : Infinity;
    signal(words, WORDS.orders, (this.orders = (this.orders + 1) & 0x3fffffff));
  }

  send(team: number, message: object): void {
    this.port.postMessage(message);
    this.start(team, READ_MESSAGE, 0);
  }

  /** Waits for the last order, and says what went wrong with it, if anything. */
  finish(): string | undefined {
    const { words } = this;
    for (let seen; (seen = Atomics.load(words, WORDS.finished)) !== this.orders && seen !== DEAD;) {
      if (!awaitChange(words, WORDS.finished, seen, this.timeout)) words[WORDS.finished] = DEAD;
    }
    if (this.dead) return "a worker thread has died";
    if (words[WORDS.failed] === 0) return undefined;
    words[WORDS.failed] = 0;
    return `a worker thread failed (${builtin("node:worker_threads").receiveMessageOnPort(this.port)?.message})`;
  }
}

/** Living workers. */
export function hands(count: number): Hand[] {
  for (let n = 0; n < count; n++) if (!pool[n] || pool[n].dead) pool[n] = new Hand();
  return pool.slice(0, count);
}

/** Waits for all of them, so that none is still writing when an error is thrown. */
export function finishAll(working: readonly Hand[]): void {
  let trouble: string | undefined;
  for (let n = 0; n < working.length; n++) trouble = working[n].finish() ?? trouble;
  if (trouble) throw new LocatedError(`${trouble}. Run again, or with threads: 1.`);
}
