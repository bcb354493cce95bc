// What the server sends: see documents.py. Times are epoch seconds unless they are strings.

export type Status =
  | "available"
  | "dispatched"
  | "on_scene"
  | "transporting"
  | "at_hospital"
  | "on_break"
  | "out_of_service"
  | "off_duty";

export type MoveState = "proposed" | "accepted" | "arrived" | "rejected" | "superseded" | "expired";

export interface Place {
  id: string;
  name: string;
  lat: number;
  lon: number;
}

export interface Site extends Place {
  /** The name, made short and distinct. */
  label: string;
  closed: boolean;
  /** Added by an override. */
  extra: boolean;
}

export interface Region {
  edition: string;
  name: string;
  time_zone: string;
  /** Their titles, by name. */
  policies: Record<string, string>;
  policy: { title: string; meaning: string; follows_table: boolean };
  threshold: number | null;
  /** The most urgent first, each with the limits that its areas have, in rising order. */
  priorities: { name: string; limit_s: number[] }[];
  classes: string[];
  expire_s: number;
  hold_s: number;
  by_hand: boolean;
  tiles: string | null;
  tiles_credit: string;
  has_roads: boolean;
  periods: { name: string; start: string; days: string[] }[];
  zones: (Place & { demand: number; outline: [number, number][] })[];
  sites: Site[];
  hospitals: Place[];
}

export interface Unit {
  id: string;
  status: Status;
  /** Empty: none. */
  unit_class: string;
  /** The classes that share its table. */
  tier: string;
  lat: number | null;
  lon: number | null;
  site: string | null;
  stale: boolean;
  /** It is available, but does not count until it is heard from. */
  silent: boolean;
  fix_s: number | null;
  since_s: number | null;
  arrive_s: number | null;
  held_until_s: number | null;
}

export interface Move {
  id: string;
  unit: string;
  site: string;
  from_site: string | null;
  kind: "return" | "relocation";
  state: MoveState;
  drive_s: number;
  time: string;
  reason: string;
}

export interface Step {
  state: MoveState;
  time: string;
  by: string | null;
  reason: string | null;
}

export interface LoggedMove extends Move {
  history: Step[];
}

export interface Coverage {
  expected: number;
  /** Per cent, in the order of the region's zones. */
  zones: number[];
}

export interface Shift {
  speed: number;
  slowed_to: number | null;
  paused: boolean;
  over: boolean;
  calls: number;
  on_time: number;
}

export interface Alert {
  kind: string;
  unit: string | null;
  text: string;
}

export interface Override {
  id: string;
  kind: "site_closed" | "hospital_closed" | "extra_site" | "extra_demand";
  start: string;
  end: string;
  in_force: boolean;
  by: string;
  note: string | null;
  site: string | null;
  name: string | null;
  hospital: string | null;
  hospital_name?: string;
  calls_per_hour: number | null;
  /** The name of the nearest zone. */
  near?: string;
}

export interface Effect {
  coverage_before: number;
  coverage_unmoved: number;
  coverage_after: number;
  moves: Move[];
}

export interface Point {
  lat: number;
  lon: number;
}

export interface Choice {
  unit: string;
  eta_s: number;
  on_time: number;
  coverage_loss: number;
  reason: string;
}

export interface Picture {
  edition: string;
  /** The region is fetched again when this changes. */
  revision: number;
  alerts: Alert[];
  building: string | null;
  overrides: Override[];
  may_administer: boolean;
  time_s: number;
  viewer: string;
  may_act: boolean;
  shadow: boolean;
  ready: boolean;
  feed_silent: boolean;
  feed_silence_s: number | null;
  tables_version: number;
  period: string;
  level: number;
  threshold: number | null;
  free_by_class: Record<string, number>;
  /** Whose coverage this is. Empty: that of all calls. */
  priority: string;
  /** From where the free units are. */
  coverage: Coverage;
  /** Once all are at their sites, the waiting moves included. */
  coverage_if_followed: number;
  units: Unit[];
  /** How many units of each tier the table wants, by site. */
  wanted: Record<string, Record<string, number>>;
  moves: Move[];
  shift: Shift | null;
}

export interface Posting {
  unit: string;
  site: string;
}

export interface Preview extends Posting {
  before: Coverage;
  after: Coverage;
  drive_s: number | null;
  allowed: boolean;
  has_room: boolean;
}

export interface Tier {
  classes?: string[];
  levels: string[][];
  homes: string[];
}

export interface Tables {
  tables: (Tier & { period: string; tiers?: Tier[] })[];
}

/** All that the page shows follows from this. */
export interface State {
  region: Region;
  tables: Tables;
  picture: Picture;
  history: LoggedMove[];
  lost: boolean;
  /** The priority whose coverage is wanted. Empty: all calls. */
  priority: string;
  /** The id of the move that the pointer or the keyboard is on. */
  pointed: string | null;
  /** What is picked for "what if". Empty: nothing. */
  unit: string;
  site: string;
  preview: Preview | null;
  /** Picked on the map. */
  point: Point | null;
}
