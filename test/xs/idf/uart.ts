/** UART0 and its driver, for one boot. */
import { type Calls, OK, TIMEOUT } from "./codes.js";

const MICROS_PER_BYTE = 87;

export class Uart {
  isInstalled = false;
  /** Whether its baud rate follows the peripheral bus. */
  followsBusClock = true;
  eventCallback = 0;
  idleAtMicros = 0;
  private receiveBytes = 0;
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
      uart_driver_install: (receiveBytes) => {
        if (this.isInstalled) return -1;
        Object.assign(this, { isInstalled: true, receiveBytes });
        return OK;
      },
      uart_param_config: (_baud, clock) => void (this.followsBusClock = clock === 0),
      uart_set_pin: () => OK,
      uart_set_wakeup_threshold: () => OK,
      uart_set_select_notif_callback: (address) => void (this.eventCallback = address),
      takeSerialByte: () => this.received.shift() ?? -1,
      uart_write_bytes: (byteLength, text) => {
        this.idleAtMicros = Math.max(this.idleAtMicros, this.time.nowMicros) + byteLength * MICROS_PER_BYTE;
        this.onText(text);
        return byteLength;
      },
      uart_wait_tx_done: (_port, ticks) => {
        const micros = Math.min(ticks * 1000, this.idleAtMicros - this.time.nowMicros);
        if (micros > 0) this.time.pass(micros);
        return this.idleAtMicros > this.time.nowMicros ? TIMEOUT : OK;
      },
    };
  }
}
