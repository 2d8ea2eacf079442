import { listenError } from '../../daemon/system-error.js';
import type { Address } from '../../protocol/address.js';
import type { Notification } from '../../snmp/manager/notification.js';
import { NotificationReceiver, type ReceiverOptions } from '../../snmp/manager/receiver.js';
import { socketBacklog } from './socket-backlog.js';

const MOST_EARLY = 50_000;
const NEARLY_FULL = 0.75;

/** One UDP port for traps. What arrives between its opening and the commit of the config waits for `start`. */
export class TrapPort {
  readonly receiver: NotificationReceiver;
  bound: Address = { host: '', port: 0 };
  private early: Notification[] | undefined = [];
  private backlogBytes: number = 0;
  private kernelDrops: number = 0;

  constructor(private readonly options: ReceiverOptions) {
    const onNotification = (notification: Notification): void => {
      if (!this.early) options.onNotification(notification);
      else if (this.early.length < MOST_EARLY) this.early.push(notification);
      else options.onDrop?.('unexpected', notification.source, 'too many came before the daemon was ready');
    };
    this.receiver = new NotificationReceiver({ ...options, onNotification });
  }

  async open(address: Address): Promise<void> {
    try {
      const { address: host, port } = await this.receiver.listen(address.host, address.port);
      this.bound = { host, port };
    } catch (error) {
      throw listenError(error, address, 'traps.listen');
    }
  }

  start(): void {
    const early = this.early ?? [];
    this.early = undefined;
    for (const notification of early) this.options.onNotification(notification);
  }

  /** What the kernel has dropped since the last look, and whether the socket is losing ground. */
  inspect(): { dropped: number; losing: boolean } {
    const backlog = socketBacklog(this.bound.host, this.bound.port);
    if (!backlog) return { dropped: 0, losing: false };
    const dropped = Math.max(0, backlog.drops - this.kernelDrops);
    const filling = backlog.bytes > this.backlogBytes && backlog.bytes > this.receiver.receiveBufferSize * NEARLY_FULL;
    this.kernelDrops = backlog.drops;
    this.backlogBytes = backlog.bytes;
    return { dropped, losing: dropped > 0 || filling };
  }
}
