name: A day of readings
steps:
  - part: { device: sensor, values: { celsius: 21.5 } }
  - wait: 1h
  - wait: 5min
  - expect: { state: suspend, cpu: deep-sleep, rails: { stemma: off }, current: "< 100uA" }
  - wait: 23h
  - expect: { events: { kind: alarm, name: reading, count: 145 }, errors: 0, flashWrites: 0 }

  # The button wakes it, and the console lists the last day.
  - press: power
  - wait: 1s
  - console: readings
  - wait: 1s
  - expect: { state: on, console: "145: 21.5 C" }
