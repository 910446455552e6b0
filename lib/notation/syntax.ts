/** The syntax tree of the notation. `at` is the position in the text that an error points to. */

export type Expression = { at: number } & (
  | { kind: "number"; value: number }
  | { kind: "text"; value: string }
  | { kind: "name"; name: string }
  | { kind: "slot"; index: number }
  | { kind: "colon" }
  | { kind: "end" }
  | { kind: "unary"; operator: string; operand: Expression }
  | { kind: "binary"; operator: string; left: Expression; right: Expression }
  | { kind: "range"; start: Expression; step?: Expression; stop: Expression }
  | { kind: "matrix"; rows: Expression[][] }
  /** A call or an index: which one depends on the target's value. */
  | { kind: "apply"; target: Expression; args: Expression[] }
  | { kind: "function"; parameters: string[]; body: Expression }
  | { kind: "handle"; name: string }
);

/** The left side of an assignment. The name `~` discards a result. */
export interface Target {
  at: number;
  name: string;
  indices?: Expression[];
}

/** An assignment, or with no targets, a bare expression. */
export interface Statement {
  at: number;
  targets: Target[];
  value: Expression;
}
