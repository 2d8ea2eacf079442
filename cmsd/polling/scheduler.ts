/** Something that is polled at a fixed rate. */
export interface Job {
  readonly intervalMs: number;
  /** `lateMs` is undefined for a poll outside the fixed rate. */
  onDue(lateMs: number | undefined): void;
}

interface Booking {
  job: Job;
  due: number;
}

const TICK_MS = 6;
/**
 * A first poll includes a discovery. Only so many start in one tick, and one now and then while the process has no time to
 * spare: more would finish no sooner, and would all hold their tables in memory meanwhile.
 */
const ADMITTED_PER_TICK = 3;
const LONGEST_WAIT_MS = 40;
/** How many polls to start together, at most. */
const BATCH = 128;
/** In an interval, so that polls stay spread out. */
const FEWEST_SLOTS = 8;
/** They divide the usual intervals, which keeps the time between two polls exact. */
const SLOT_WIDTHS_MS = [1000, 500, 250, 100, 50, 25, 10];
const GOLDEN_RATIO = 0.618_033_988_75;

/**
 * Polls that fall in the same slot start together. After each sleep the processor's caches are cold, so a batch costs
 * far less than its polls would one by one.
 */
function slotOf({ job, due }: Booking, jobs: number): number {
  const wanted = job.intervalMs / Math.max(FEWEST_SLOTS, jobs / BATCH);
  const width = SLOT_WIDTHS_MS.find((candidate) => candidate <= wanted) ?? 5;
  return Math.ceil(due / width) * width;
}

/** One timer for every device: each is polled soon after it is added, and then at its own place in its interval. */
export class Scheduler {
  private readonly bookings: Map<Job, Booking | undefined> = new Map();
  private readonly slots: Map<number, Booking[]> = new Map();
  /** The keys of `slots`, the latest first. */
  private readonly times: number[] = [];
  /** Jobs that wait for a poll outside their rate, in order. */
  private readonly waiting: Set<Job> = new Set();
  private phase: number = 0;
  private admitAt: number = 0;
  private admittedAt: number = 0;
  private timer: NodeJS.Timeout | undefined;
  private timerAt: number = Infinity;

  constructor(private readonly isBusy: () => boolean) {}

  get backlog(): number {
    return this.waiting.size;
  }

  /** Polls the job as soon as the rush allows, and from then on at its rate. */
  admit(job: Job): void {
    if (!this.bookings.has(job)) this.bookings.set(job, undefined);
    this.waiting.add(job);
    this.arm();
  }

  remove(job: Job): void {
    this.bookings.delete(job);
    this.waiting.delete(job);
  }

  stop(): void {
    clearTimeout(this.timer);
    for (const collection of [this.bookings, this.slots, this.waiting]) collection.clear();
    this.times.length = 0;
  }

  private book(booking: Booking): void {
    const time = slotOf(booking, this.bookings.size);
    if (this.slots.get(time)?.push(booking)) return;
    this.slots.set(time, [booking]);
    const place = this.times.findIndex((other) => other < time);
    this.times.splice(place < 0 ? this.times.length : place, 0, time);
  }

  private arm(): void {
    const at = Math.min(this.times.at(-1) ?? Infinity, this.waiting.size > 0 ? this.admitAt : Infinity);
    if (at >= this.timerAt) return;
    clearTimeout(this.timer);
    this.timerAt = at;
    this.timer = setTimeout(() => this.tick(), Math.max(0, Math.ceil(at - performance.now())));
  }

  private tick(): void {
    const now = performance.now();
    this.timerAt = Infinity;
    for (let time = this.times.at(-1); time !== undefined && time <= now; time = this.times.at(-1)) {
      const due = this.slots.get(time) ?? [];
      this.times.pop();
      this.slots.delete(time);
      for (const booking of due) if (this.bookings.get(booking.job) === booking) this.run(booking, time, now);
    }
    if (this.waiting.size > 0 && now >= this.admitAt) this.admitSome(now);
    this.arm();
  }

  private run(booking: Booking, time: number, now: number): void {
    const { intervalMs } = booking.job;
    // After a stall, the polls that were missed are not made up for.
    booking.due += intervalMs * (1 + Math.floor((now - booking.due) / intervalMs));
    this.book(booking);
    booking.job.onDue(now - time);
  }

  private admitSome(now: number): void {
    let room = this.isBusy() ? Number(now - this.admittedAt >= LONGEST_WAIT_MS) : ADMITTED_PER_TICK;
    this.admitAt = now + TICK_MS;
    for (const job of this.waiting) {
      if (room-- === 0) break;
      this.waiting.delete(job);
      this.admittedAt = now;
      if (!this.bookings.get(job)) {
        // Steps of the golden ratio spread any number of jobs evenly.
        this.phase = (this.phase + GOLDEN_RATIO) % 1;
        const place = (this.phase - now / job.intervalMs) % 1;
        const booking = { job, due: now + job.intervalMs * (place <= 0 ? place + 1 : place) };
        this.bookings.set(job, booking);
        this.book(booking);
      }
      job.onDue(undefined);
    }
  }
}
