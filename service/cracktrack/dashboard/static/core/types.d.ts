// The parts of the API's documents that the dashboard reads.

type Status = "ok" | "watch" | "critical" | "failed";
type Band = { p05: number; p50: number; p95: number };
type Notice = { code: string; message: string };
type Page<Item> = { items: Item[]; next: string | null };
type Access = { key_required: boolean; name: string | null; scope: string | null };
type Overview = { assets: number; statuses: Record<Status, number>; silent: number };
type Place = { x_mm: number; y_mm: number };

interface Span {
  cycles: number;
  at_cycles: number;
  hours: number | null;
  days: number | null;
  date: string | null;
}

interface Estimate {
  cycles: number;
  observations: number;
  pending: number;
  status: Status;
  status_reasons: string[];
  silent: boolean;
  repairs: number;
  diagnosis: { crack_probability: number; size_mm: Band };
  growth: { ln_c: Band; m: Band };
  rul_cycles: Band;
  safe_life: Span;
  beyond_horizon: number;
  warnings: Notice[];
}

interface TrendPoint {
  cycles: number;
  repairs: number;
  crack_probability: number;
  size_mm: Band;
  rul_cycles: Band;
  safe_life_cycles: number;
}

interface ListedAsset {
  id: string;
  estimate: Estimate;
  fleet: string | null;
  horizon_cycles: number;
  last_record_time: string | null;
  trend: TrendPoint[];
}

interface Decision {
  cycles: number;
  observations: number;
  pending: number;
  status: Status;
  crack_probability: number;
  safe_life: Span;
  horizon_cycles: number;
  next_inspection: (Span & { risk: number; at_horizon: boolean }) | null;
  warnings: Notice[];
}

interface GaugeReport {
  source: string;
  gauge: string;
  status: string;
  in_use: boolean;
  since_cycles: number | null;
}

type LocationMap = { x_edges_mm: number[]; y_edges_mm: number[]; probabilities: number[][] };

interface Diagnosis {
  crack_probability: number;
  size_mm: Band;
  locations: (Place & { probability: number })[];
  location_map: LocationMap | null;
  gauges: GaugeReport[];
}

interface Rul {
  cycles: number;
  crack_probability: number;
  rul_cycles: Band & { histogram: { edges: number[]; probabilities: number[] } };
  safe_life: Span;
  beyond_horizon: number;
  horizon_cycles: number;
  failure_size_mm: Band | null;
  forecast: { cycles: number; failure_probability: number; size_mm: Band }[];
  warnings: Notice[];
}

type GrowthSample = { ln_c: number[]; m: number[] };
type GrowthCloud = { units: string; posterior: GrowthSample; prior: GrowthSample };

interface Manifest {
  outline: {
    width_mm: number;
    height_mm: number;
    stringer_x_mm: number[];
    stringer_y_mm: number[];
    stringer_spans_mm?: number[][] | null;
  };
  domain: { x_mm: number[]; y_mm: number[] };
  gauges: (Place & { name: string })[];
}

type Uncertain = number | { dist: string; [parameter: string]: number | string };
type Peak = "max_force_n" | "max_stress_mpa" | "pressure_mpa";

type Load = { [Name in Peak]?: Uncertain | null } & {
  ratio?: Uncertain | null;
  blocks?: Load[] | null;
  scale?: Uncertain | null;
};

type Source = { kind: string; measures?: "a" | "2a" };

interface Definition {
  structure: { kind: string; bundle?: string; sha256?: string };
  load: Load;
  future_load?: Load | null;
  initial: { crack_probability?: number; initiation_cycles?: number | null };
  sources: Record<string, Source>;
  alerts?: { watch?: object | null; critical?: object | null } | null;
  filter: { particles: number };
}

interface StoredRecord {
  cycles: number;
  source?: string;
  time?: string;
  flag?: string;
  size_mm?: number;
  found?: boolean;
  load?: Load;
  repair?: { note?: string };
}

type Retraction = { record: StoredRecord; time: string; reason?: string };

interface StatusChange {
  previous: Status;
  status: Status;
  reasons: string[];
  cycles: number | null;
  time: string | null;
}

type RowResult = { status: "accepted" | "duplicate" | "rejected"; reason?: string; line?: number };

interface FileReport {
  format: string;
  encoding: string | null;
  separator: string | null;
  decimal_mark: string | null;
  sheet: string | null;
  columns: { position: number; heading: string; role: string | null; unit: string | null }[];
  rows: number;
  observations: number;
  bad_row_count: number;
  first: { line: number; observation: StoredRecord }[];
  bad_rows: { line: number; reason: string }[];
  notes: string[];
}

type Acknowledgment = { results: RowResult[]; estimate: Estimate };

// The dashboard's own.

type Child = Node | string | false | null | undefined | Child[];

/** What the page shows at one address. */
interface View {
  title: string;
  element: HTMLElement;
  /** The path of the WebSocket whose every message is a cause to refresh. */
  stream: string;
  refresh(): Promise<void>;
  close?(): void;
}

/** All that is known of an asset at one moment. */
interface Snapshot {
  asset: ListedAsset;
  definition: Definition;
  manifest: Manifest | null;
  decision: Decision;
  /** Why the chosen risk got no answer, if it got none. */
  refusal: string | null;
  diagnosis: Diagnosis;
  rul: Rul;
  growth: GrowthCloud;
  /** These four have the latest first. */
  sizes: StoredRecord[];
  loads: StoredRecord[];
  repairs: StoredRecord[];
  changes: StatusChange[];
  retractions: Retraction[];
}

/** One box of the asset's view. */
interface Card {
  element: HTMLElement;
  show(snapshot: Snapshot): void;
  close?(): void;
}
