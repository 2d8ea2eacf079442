import { Changing } from './changing.js';

/** The daemon's time, so that ages are right on a screen whose own clock is not. */
class Clock extends Changing {
  private offset: number = 0;

  get now(): number {
    return Date.now() + this.offset;
  }

  set now(time: number) {
    this.offset = time - Date.now();
  }
}

export const clock: Clock = new Clock();

setInterval(() => clock.changed(), 1000);
