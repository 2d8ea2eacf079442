export const NETWORK: string = String.raw`
  interfaces:
    token: if.*
    rows: [ifIndex, ifDescr, ifOperStatus]
    name: [ifName, ifDescr]
    describe: [ifDescr, ifAlias]
    idle: true
    values:
      adminStatus: ifAdminStatus
      operStatus: ifOperStatus
      inBps: { oid: [ifHCInOctets, ifInOctets], rate: true, scale: 8, most: speed }
      outBps: { oid: [ifHCOutOctets, ifOutOctets], rate: true, scale: 8, most: speed }
      inErrorRate: { oid: ifInErrors, rate: true }
      outErrorRate: { oid: ifOutErrors, rate: true }
      inDiscardRate: { oid: ifInDiscards, rate: true }
      outDiscardRate: { oid: ifOutDiscards, rate: true }
    facts:
      type: ifType
      lowSpeed: { oid: ifSpeed, unsigned: true }
      highSpeed: { oid: ifHighSpeed, scale: 1e6 }
      countersSince: ifCounterDiscontinuityTime
    discontinuity: countersSince
    formulas:
      # ifSpeed is exact but sticks at its highest value; ifHighSpeed is in whole megabits.
      speed: >-
        first(if(abs(lowSpeed - highSpeed) < 1e6, lowSpeed), if(highSpeed > 0, highSpeed),
        if(lowSpeed < 4294967295, lowSpeed))
      # Virtual ports claim any speed, so traffic well above it says nothing about use.
      use: if(type != softwareLoopback and max(inBps, outBps) <= 1.05 * speed, 100 * max(inBps, outBps) / speed)
      errorRate: first(inErrorRate + outErrorRate, inErrorRate, outErrorRate)
      discardRate: first(inDiscardRate + outDiscardRate, inDiscardRate, outDiscardRate)
    units: { use: '%', errorRate: /s, discardRate: /s }
    status:
      - { when: operStatus == up, is: UP, reason: ifOperStatus is up }
      - { when: adminStatus == down, is: STOPPED, reason: ifAdminStatus is down }
      - { when: 'operStatus in [down, lowerLayerDown, notPresent]', is: DOWN, reason: 'ifOperStatus is {operStatus}' }
      - { when: 'operStatus in [testing, dormant]', is: WARNING, reason: 'ifOperStatus is {operStatus}' }
      - { is: UNKNOWN, reason: 'ifOperStatus is {operStatus}' }
    thresholds:
      use: { warning: '> 90', hysteresis: 10, polls: 3 }
      errorRate: { warning: '> 10', hysteresis: 5, polls: 3 }
    show: [adminStatus, operStatus, speed, inBps, outBps, use, errorRate, discardRate]
    series: [inBps, outBps, errorRate]
    info:
      alias: ifAlias
      type: ifType
      mac: ifPhysAddress
      inOctets: { oid: [ifHCInOctets, ifInOctets] }
      outOctets: { oid: [ifHCOutOctets, ifOutOctets] }
      errors: { oid: [ifInErrors, ifOutErrors], sum: true }
      discards: { oid: [ifInDiscards, ifOutDiscards], sum: true }
    start: { set: ifAdminStatus, value: up }
    stop: { set: ifAdminStatus, value: down }

  bgp:
    token: bgp.*
    description: BGP peer
    values:
      state: bgpPeerState
      adminStatus: bgpPeerAdminStatus
    waitFor: state >= idle
    status:
      - { when: state == established, is: UP, reason: the session is established }
      - { when: adminStatus == stop, is: STOPPED, reason: the session is shut down }
      - { when: known(state), is: DOWN, reason: the session is not established }
    info:
      remoteAs: bgpPeerRemoteAs
      localAddress: bgpPeerLocalAddr
      establishedSeconds: bgpPeerFsmEstablishedTime
      lastError: bgpPeerLastError

  cisco:
    - token: cpu
      description: The busiest processor, over five minutes
      values:
        use: { oid: [cpmCPUTotal5minRev, cpmCPUTotal5min], take: max }
      units: { use: '%' }
      thresholds:
        use: { warning: '> 90', hysteresis: 10 }
    - token: memory
      description: Processor memory
      values:
        used: { oid: ciscoMemoryPoolUsed, take: sum, rows: { ciscoMemoryPoolName: ^processor } }
        free: { oid: ciscoMemoryPoolFree, take: sum, rows: { ciscoMemoryPoolName: ^processor } }
      formulas:
        use: 100 * used / (used + free)
      where: known(use)
      units: { use: '%' }
      series: use
      thresholds:
        use: { warning: '> 90', critical: '> 97' }
    - token: fan.*
      name: ciscoEnvMonFanStatusDescr
      # The text after a comma is the state, which must not change the token.
      namePattern: &component '^(.*?(?:fan|ps|supply|sensor)\s*#?\s*\d+)(?:,|\s+(?:normal|faulty|not|is)\b)|^(.*?),\s*(?:normal|green|yellow|red|warning|critical|shutdown|faulty|bad|unknown|not\s*\w+)\b'
      values: { state: ciscoEnvMonFanState }
      waitFor: &fitted state >= normal and state != notPresent
      status: &environment
        - { when: state == normal, is: UP, reason: its state is normal }
        - { when: state == warning, is: WARNING }
        - { when: state == critical, is: CRITICAL }
        - { when: 'state in [shutdown, notPresent, notFunctioning]', is: DOWN }
        - { is: UNKNOWN }
    - token: psu.*
      name: ciscoEnvMonSupplyStatusDescr
      namePattern: *component
      values: { state: ciscoEnvMonSupplyState }
      waitFor: *fitted
      status: *environment
    - token: temperature.*
      name: ciscoEnvMonTemperatureStatusDescr
      namePattern: *component
      values: { state: ciscoEnvMonTemperatureState, celsius: ciscoEnvMonTemperatureStatusValue }
      waitFor: *fitted
      status: *environment
    - token: voltage.*
      name: ciscoEnvMonVoltageStatusDescr
      values: { state: ciscoEnvMonVoltageState, volts: { oid: ciscoEnvMonVoltageStatusValue, scale: 0.001 } }
      waitFor: *fitted
      status: *environment
`;
