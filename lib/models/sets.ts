import { checkChoice, checkOptions } from "../base/checks.js";
import { MdlabError } from "../base/errors.js";
import type { PotentialDefinition } from "../potential/formula-potential.js";
import type { Parameters } from "../potential/parameters.js";

/** Published parameters, in metal units, for the species that the set is named after. */
export interface ParameterSet<P> {
  readonly citation: string;
  readonly params: P;
}

/** The part of a definition that comes from a published set, given by name, or from the user's own parameters. */
export function chooseSet<P extends Partial<Parameters>>(
  model: string,
  choice: string | P,
  sets: Record<string, ParameterSet<P>>,
  defaults: Parameters = {},
): Pick<PotentialDefinition, "params" | "citation" | "species" | "units"> {
  if (typeof choice === "string") {
    const { citation, params } = sets[checkChoice(`${model}: the set`, choice, Object.keys(sets))];
    return {
      params: { ...defaults, ...params } as Parameters,
      citation,
      species: choice.match(/[A-Z][a-z]?/g) ?? undefined,
      units: "metal",
    };
  }
  const names = Object.keys({ ...Object.values(sets)[0].params, ...defaults });
  checkOptions(model, choice, names);
  const params = { ...defaults, ...choice } as Parameters;
  const missing = names.filter((name) => params[name] === undefined);
  if (missing.length > 0) throw new MdlabError(`${model}: there is no value for ${missing.join(", ")}.`);
  return { params };
}
