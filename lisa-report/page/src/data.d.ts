// What `html.rs` puts in the page: the report, and the parts of the source that it points at.

type Level = "definite" | "likely" | "possible";
type Counts = Record<Level | "safe", number>;

interface Place {
  class: string;
  method: string;
  file: string | null;
  line: number | null;
  inlined_from?: { file: string; line: number };
}

interface Step extends Place {
  message: string;
}

interface Warning extends Step {
  rule: string;
  level: Level;
  trace: Step[];
}

interface State {
  reachable: boolean;
  variables: Record<string, string[]>;
  notes?: string[];
  cases?: (State & { label: string })[];
}

interface Graph {
  class: string;
  method: string;
  entry: number;
  blocks: { id: number; statements: { text: string; line: number | null; before?: State }[] }[];
  edges: { from: number; to: number; label: string }[];
}

/** A method, some of those that it calls as positions among the methods, and how many it has in all. */
interface CallNode {
  name: string;
  callees: number[];
  callee_count: number;
  caller_count: number;
}

interface PageData {
  info: { classes: number; methods: number; suppressed?: number; in_baseline?: number };
  level: Level;
  checks: Record<string, Counts>;
  packages: Record<string, Counts>;
  warnings: Warning[];
  notices: { message: string }[];
  /** A line on each rule. */
  about: Record<string, string>;
  /** By file and line number. */
  sources: Record<string, Record<string, string>>;
  graphs: Graph[];
  calls: CallNode[];
}
