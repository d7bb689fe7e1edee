/** UART0 and its driver, for one boot. */
import { type Calls, OK, TIMEOUT } from "./codes.js";

const MICROS_PER_BYTE = 87;
const FIFO_BYTES = 128;
const RING_OVERHEAD_BYTES = 20;
const IDLE_CHECK_MICROS = 2;

export class Uart {
  isInstalled = false;
  /** Whether its baud rate follows the peripheral bus. */
  followsBusClock = true;
  eventCallback = 0;
  idleAtMicros = 0;
  /** Until the driver's ISR has run, what was written is in its ring buffer and the hardware looks idle. */
  isrDelayMicros = 20;
  private startsAtMicros = 0;
  private receiveBytes = 0;
  private transmitBytes = 0;
  private readonly received: number[] = [];

  constructor(
    private readonly time: { nowMicros: number; pass(micros: number): void },
    private readonly onText: (text: string) => void,
  ) {}

  receive(bytes: number[]) {
    this.received.push(...bytes.slice(0, this.receiveBytes - this.received.length));
  }

  calls(): Calls {
    return {
      uart_is_driver_installed: () => this.isInstalled,
      uart_driver_install: (receiveBytes, transmitBytes) => {
        if (this.isInstalled) return -1;
        Object.assign(this, { isInstalled: true, receiveBytes, transmitBytes });
        return OK;
      },
      uart_param_config: (_baud, clock) => void (this.followsBusClock = clock === 0),
      uart_set_pin: () => OK,
      uart_set_wakeup_threshold: () => OK,
      uart_set_select_notif_callback: (address) => void (this.eventCallback = address),
      takeSerialByte: () => this.received.shift() ?? -1,
      uart_write_bytes: (byteLength, text) => {
        const { nowMicros } = this.time;
        if (this.idleAtMicros <= nowMicros) this.idleAtMicros = this.startsAtMicros = nowMicros + this.isrDelayMicros;
        this.idleAtMicros += byteLength * MICROS_PER_BYTE;
        this.onText(text);
        return byteLength;
      },
      uart_get_tx_buffer_free_size: () => {
        const { nowMicros } = this.time;
        const unsent = Math.ceil((this.idleAtMicros - Math.max(nowMicros, this.startsAtMicros)) / MICROS_PER_BYTE);
        const inRing = nowMicros < this.startsAtMicros ? unsent : Math.max(0, unsent - FIFO_BYTES);
        return Math.max(0, this.transmitBytes - RING_OVERHEAD_BYTES - inRing);
      },
      uart_wait_tx_done: (_port, ticks) => {
        if (this.time.nowMicros < this.startsAtMicros) {
          if (ticks > 0) this.time.pass(IDLE_CHECK_MICROS);
          return OK;
        }
        const micros = Math.min(ticks * 1000, this.idleAtMicros - this.time.nowMicros);
        if (micros > 0) this.time.pass(micros);
        return this.idleAtMicros > this.time.nowMicros ? TIMEOUT : OK;
      },
    };
  }
}
