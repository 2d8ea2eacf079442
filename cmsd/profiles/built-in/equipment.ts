export const EQUIPMENT: string = String.raw`
  ups:
    - token: battery
      description: UPS battery
      values:
        state: upsBatteryStatus
        givenCharge: upsEstimatedChargeRemaining
        givenMinutes: upsEstimatedMinutesRemaining
      formulas:
        # Some units give -1 for what they do not measure.
        charge: if(givenCharge >= 0 and givenCharge <= 100, givenCharge)
        minutes: if(givenMinutes >= 0, givenMinutes)
      waitFor: state > unknown
      units: { charge: '%' }
      status:
        - { when: state == batteryNormal, is: UP, reason: the battery is normal }
        - { when: state == batteryLow, is: CRITICAL, reason: the battery is low }
        - { when: state == batteryDepleted, is: DOWN, reason: the battery is depleted }
        - { is: UNKNOWN, reason: 'upsBatteryStatus is {state}' }
      show: [state, charge, minutes]
      info: { secondsOnBattery: upsSecondsOnBattery, celsius: upsBatteryTemperature }
    - token: power
      description: UPS output
      values:
        source: upsOutputSource
        givenLoad: { oid: upsOutputPercentLoad, take: max }
      formulas:
        load: if(givenLoad >= 0 and givenLoad <= 200, givenLoad)
      waitFor: source > other
      units: { load: '%' }
      status:
        - { when: 'source in [normal, booster, reducer]', is: UP, reason: on mains power }
        - { when: source == battery, is: CRITICAL, reason: on battery }
        - { when: source == bypass, is: WARNING, reason: 'on bypass, so the load is not protected' }
        - { when: source == none, is: DOWN, reason: the output is off }
        - { is: UNKNOWN, reason: 'upsOutputSource is {source}' }
      thresholds:
        load: { warning: '> 85', critical: '> 100' }
      show: [source, load]

  sensors:
    token: sensor.*
    name: [entPhysicalName, entPhysicalDescr]
    describe: entPhysicalDescr
    values:
      state: entPhySensorOperStatus
      raw: entPhySensorValue
    facts:
      scale: entPhySensorScale
      precision: entPhySensorPrecision
    formulas:
      # The scale counts in thousands from "units", which is 9.
      factor: 10 ^ (3 * (first(if(scale >= 1, scale), 9) - 9) - max(0, first(precision, 0)))
      value: if(state == ok and abs(raw) < 1e9, raw * factor)
    waitFor: state in [ok, nonoperational]
    status:
      - { when: state == ok, is: UP, reason: the sensor works }
      - { when: state == nonoperational, is: DOWN, reason: the sensor is broken }
      - { is: UNKNOWN, reason: 'the sensor is {state}' }
    show: [state, value]
    info: { type: entPhySensorType, unit: entPhySensorUnitsDisplay }

  printer:
    token: supply.*
    name: prtMarkerSuppliesDescription
    namePattern: '^(.+?)[,; ]+(?:S/?N|serial)\b'
    describe: prtMarkerSuppliesDescription
    values:
      left: prtMarkerSuppliesLevel
      capacity: prtMarkerSuppliesMaxCapacity
    formulas:
      # Below zero are codes: no limit, not known, some left. For a waste box, the level is the room left.
      level: if(left >= 0 and capacity > 0, 100 * left / capacity)
    waitFor: known(level) or left == -3
    units: { level: '%' }
    status:
      - { when: left == 0, is: CRITICAL, reason: used up }
      - { when: left == -2, is: UNKNOWN, reason: the printer does not know the level }
      - { is: UP, reason: not used up }
    thresholds:
      level: { warning: '< 10', hysteresis: 2 }
    show: level
`;
