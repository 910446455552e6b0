/** Watching a simulation while it runs. */
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import type { Atoms } from "../atoms/atoms.js";
import { builtin } from "../base/node.js";
import { checkOptions } from "../base/checks.js";
import type { Run } from "../dynamics/run.js";
import { inSlices, type SimulateOptions, Simulation } from "../dynamics/simulate.js";
import { openInBrowser } from "../figure/browser.js";
import { plot } from "../figure/curves.js";
import { type Figure, subplot } from "../figure/figure.js";
import { wholePage } from "../figure/html.js";
import { showInNotebook } from "../figure/notebook.js";
import type { Potential } from "../potential/potential.js";
import { sceneOf, View, VIEW_KEYS, type ViewOptions } from "./view.js";

export interface WatchOptions extends SimulateOptions {
  view?: ViewOptions;
  /** Is given the page's address. By default the page opens in the notebook or in a browser. */
  open?: (address: string) => void;
}

const SCRIPT = `
  const [scene, curves] = document.querySelectorAll(".mdlab");
  const stop = document.querySelector("#stop");
  stop.onclick = () => fetch("stop", { method: "POST" });
  (async function poll() {
    try {
      const { frame, figure, done } = await (await fetch("state")).json();
      scene.showFrame(frame);
      Plotly.react(curves, figure.data, figure.layout);
      if (!done) return setTimeout(poll, 50);
    } catch {}
    Object.assign(stop, { textContent: "Finished", disabled: true });
  })();`;

function curvesOf({ time, potentialEnergy, totalEnergy, temperature }: Run): Figure {
  return subplot(1, 2, [plot(time, [potentialEnergy, totalEnergy]), plot(time, temperature)], {
    width: 900,
    height: 300,
  });
}

/** Serves a few answers on the loopback interface, under a path that nobody can guess. */
async function serve(routes: Record<string, () => string>): Promise<{ server: Server; address: string }> {
  const secret = crypto.randomUUID();
  const answers = new Map(
    Object.entries(routes).map(([route, answer]) => [route.replace(" ", ` /${secret}/`), answer]),
  );
  const server = builtin("node:http").createServer((request, response) => {
    const answer = request.headers.host === host && answers.get(`${request.method} ${request.url}`);
    const type = request.url?.endsWith("/") ? "text/html; charset=utf-8" : "application/json";
    try {
      const body = answer ? answer() : "";
      response
        .writeHead(answer ? 200 : 404, {
          "Content-Type": type,
          "Cache-Control": "no-store",
          Connection: "close",
        })
        .end(body);
    } catch {
      response.writeHead(500).end();
    }
  });
  await new Promise<void>((resolve, reject) => server.on("error", reject).listen(0, "127.0.0.1", resolve));
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { server, address: `http://${host}/${secret}/` };
}

function openPage(address: string): void {
  const html = `<iframe src="${address}" style="width: 100%; height: 940px; border: 0"></iframe>`;
  if (showInNotebook(() => ({ html, libraries: [] }))) return;
  console.log(`Watch the run at ${address}`);
  openInBrowser(address);
}

/** `simulate`, with a live picture. Its Stop button and Ctrl-C end the run early, and you get all that was done. */
export async function watch(atoms: Atoms, potential: Potential, options: WatchOptions): Promise<Run> {
  const { view = {}, open = openPage, ...settings } = options ?? {};
  checkOptions("watch: view", view, VIEW_KEYS);
  const simulation = new Simulation(atoms, potential, settings as SimulateOptions);
  let [watched, told] = [false, false];
  const stop = (): string => (simulation.stop(), "");
  let server: Server | undefined;
  try {
    const parts = [new View(sceneOf([atoms], view)).fragment(), curvesOf(simulation.result(500)).fragment()];
    const html = `${parts[0].html}<button id="stop" style="padding: 6px 24px">Stop</button>${parts[1].html}<script>{${SCRIPT}}</script>`;
    const state = (): string => {
      const run = simulation.result(500);
      const { done } = simulation;
      [watched, told] = [true, done];
      const now = run.atoms.with({ info: { time: run.time.get(run.time.numel - 1) } });
      return JSON.stringify({ frame: sceneOf([now], view).frames[0], figure: curvesOf(run), done });
    };
    const page = (): string =>
      wholePage("mdlab", { html, libraries: parts.flatMap(({ libraries }) => libraries) }, true);
    const serving = await serve({ "GET ": page, "GET state": state, "POST stop": stop });
    server = serving.server;
    open(serving.address);

    const pause = (milliseconds: number): Promise<void> =>
      new Promise((resolve) => setTimeout(resolve, milliseconds));
    // A short run should not be over before its page is open.
    for (let waited = 0; !watched && waited < 3000; waited += 50) await pause(50);
    await inSlices(simulation);
    for (let waited = 0; watched && !told && waited < 2000; waited += 50) await pause(50);
    return simulation.result();
  } finally {
    server?.close();
    simulation.close();
  }
}
