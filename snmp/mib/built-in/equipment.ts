/** Power, sensors, printers, and Cisco's health objects. The notation is in outline.ts. */
export const EQUIPMENT: string = `
module UPS-MIB
type PositiveInteger INTEGER(1..max) d
type NonNegativeInteger INTEGER(0..max) d
mib-2.33 upsMIB
  1 upsObjects
upsObjects.1 upsIdent
  1 upsIdentManufacturer DisplayString(0..31)
  2 upsIdentModel,upsIdentUPSSoftwareVersion,upsIdentAgentSoftwareVersion DisplayString(0..63)
  5 upsIdentName,upsIdentAttachedDevices DisplayString(0..63) rw
upsObjects.2 upsBattery
  1 upsBatteryStatus INTEGER{unknown,batteryNormal,batteryLow,batteryDepleted}
  2 upsSecondsOnBattery NonNegativeInteger
  3 upsEstimatedMinutesRemaining PositiveInteger
  4 upsEstimatedChargeRemaining INTEGER(0..100)
  5 upsBatteryVoltage NonNegativeInteger
  6 upsBatteryCurrent,upsBatteryTemperature Integer32
upsObjects.3 upsInput
  1 upsInputLineBads Counter32
  2 upsInputNumLines NonNegativeInteger
  3 upsInputTable rows upsInputEntry upsInputLineIndex
    1 upsInputLineIndex PositiveInteger na
    2 upsInputFrequency,upsInputVoltage,upsInputCurrent,upsInputTruePower NonNegativeInteger
upsObjects.4 upsOutput
  1 upsOutputSource INTEGER{other,none,normal,bypass,battery,booster,reducer}
  2 upsOutputFrequency,upsOutputNumLines NonNegativeInteger
  4 upsOutputTable rows upsOutputEntry upsOutputLineIndex
    1 upsOutputLineIndex PositiveInteger na
    2 upsOutputVoltage,upsOutputCurrent,upsOutputPower NonNegativeInteger
    5 upsOutputPercentLoad INTEGER(0..200)
upsObjects.6 upsAlarm
  1 upsAlarmsPresent Gauge32
  2 upsAlarmTable rows upsAlarmEntry upsAlarmId
    1 upsAlarmId PositiveInteger na
    2 upsAlarmDescr AutonomousType
    3 upsAlarmTime TimeStamp
  3 upsWellKnownAlarms
    1 upsAlarmBatteryBad,upsAlarmOnBattery,upsAlarmLowBattery,upsAlarmDepletedBattery,upsAlarmTempBad,upsAlarmInputBad,
      upsAlarmOutputBad,upsAlarmOutputOverload,upsAlarmOnBypass,upsAlarmBypassBad,upsAlarmOutputOffAsRequested,
      upsAlarmUpsOffAsRequested,upsAlarmChargerFailed,upsAlarmUpsOutputOff,upsAlarmUpsSystemOff,upsAlarmFanFailure,
      upsAlarmFuseFailure,upsAlarmGeneralFault,upsAlarmDiagnosticTestFailed,upsAlarmCommunicationsLost,
      upsAlarmAwaitingPower,upsAlarmShutdownPending,upsAlarmShutdownImminent,upsAlarmTestInProgress
upsObjects.7 upsTest
  1 upsTestId Oid rw
  2 upsTestSpinLock TestAndIncr rw
  3 upsTestResultsSummary INTEGER{donePass,doneWarning,doneError,aborted,inProgress,noTestsInitiated}
  4 upsTestResultsDetail DisplayString
  5 upsTestStartTime TimeStamp
  6 upsTestElapsedTime TimeInterval
upsObjects.9 upsConfig
  7 upsConfigLowBattTime NonNegativeInteger rw
upsMIB.2 upsTraps
  1 upsTrapOnBattery notifies upsEstimatedMinutesRemaining upsSecondsOnBattery upsConfigLowBattTime
  2 upsTrapTestCompleted notifies upsTestId,upsTestSpinLock,upsTestResultsSummary,upsTestResultsDetail,
    upsTestStartTime,upsTestElapsedTime
  3 upsTrapAlarmEntryAdded,upsTrapAlarmEntryRemoved notifies upsAlarmId upsAlarmDescr

module ENTITY-MIB
type PhysicalIndex Integer32(1..max) d
type PhysicalIndexOrZero Integer32(0..max) d
mib-2.47 entityMIB
  1 entityMIBObjects
    1 entityPhysical
      1 entPhysicalTable rows entPhysicalEntry entPhysicalIndex
        1 entPhysicalIndex PhysicalIndex na
        2 entPhysicalDescr SnmpAdminString
        3 entPhysicalVendorType AutonomousType
        4 entPhysicalContainedIn PhysicalIndexOrZero
        5 entPhysicalClass INTEGER{other,unknown,chassis,backplane,container,powerSupply,fan,sensor,module,port,stack,
          cpu,energyObject,battery,storageDrive}
        6 entPhysicalParentRelPos Integer32(-1..max)
        7 entPhysicalName,entPhysicalHardwareRev,entPhysicalFirmwareRev,entPhysicalSoftwareRev SnmpAdminString
        11 entPhysicalSerialNum SnmpAdminString(0..32) rw
        12 entPhysicalMfgName,entPhysicalModelName SnmpAdminString
        14 entPhysicalAlias,entPhysicalAssetID SnmpAdminString(0..32) rw
        16 entPhysicalIsFRU TruthValue
        17 entPhysicalMfgDate DateAndTime
    4 entityGeneral
      1 entLastChangeTime TimeStamp
  2 entityMIBTraps
    0 entityMIBTrapPrefix
      1 entConfigChange notifies

module ENTITY-SENSOR-MIB
mib-2.99 entitySensorMIB
  1 entitySensorObjects
    1 entPhySensorTable rows entPhySensorEntry entPhysicalIndex
      1 entPhySensorType INTEGER{other,unknown,voltsAC,voltsDC,amperes,watts,hertz,celsius,percentRH,rpm,cmm,truthvalue}
      2 entPhySensorScale INTEGER{yocto,zepto,atto,femto,pico,nano,micro,milli,units,kilo,mega,giga,tera,exa,peta,zetta,
        yotta}
      3 entPhySensorPrecision Integer32(-8..9)
      4 entPhySensorValue Integer32(-1000000000..1000000000)
      5 entPhySensorOperStatus INTEGER{ok,unavailable,nonoperational}
      6 entPhySensorUnitsDisplay SnmpAdminString
      7 entPhySensorValueTimeStamp TimeStamp
      8 entPhySensorValueUpdateRate Unsigned32

module Printer-MIB
mib-2.43 printmib
  11 prtMarkerSupplies
    1 prtMarkerSuppliesTable rows prtMarkerSuppliesEntry hrDeviceIndex prtMarkerSuppliesIndex
      1 prtMarkerSuppliesIndex Integer32(1..65535) na
      2 prtMarkerSuppliesMarkerIndex,prtMarkerSuppliesColorantIndex Integer32(0..65535)
      4 prtMarkerSuppliesClass INTEGER{other,supplyThatIsConsumed=3,receptacleThatIsFilled}
      5 prtMarkerSuppliesType INTEGER{other,unknown,toner,wasteToner,ink,inkCartridge,inkRibbon,wasteInk,opc,developer,
        fuserOil,solidWax,ribbonWax,wasteWax,fuser,coronaWire,fuserOilWick,cleanerUnit,fuserCleaningPad,transferUnit,
        tonerCartridge,fuserOiler,water,wasteWater,glueWaterAdditive,wastePaper,bindingSupply,bandingSupply,
        stitchingWire,shrinkWrap,paperWrap,staples,inserts,covers}
      6 prtMarkerSuppliesDescription Octets(0..255)
      7 prtMarkerSuppliesSupplyUnit INTEGER{other,unknown,tenThousandthsOfInches,micrometers,impressions=7,sheets,
        hours=11,thousandthsOfOunces,tenthsOfGrams,hundrethsOfFluidOunces,tenthsOfMilliliters,feet,meters,items,percent}
      8 prtMarkerSuppliesMaxCapacity Integer32(-2..max) rw
      9 prtMarkerSuppliesLevel Integer32(-3..max) rw
  18 prtAlert
    1 prtAlertTable rows prtAlertEntry hrDeviceIndex prtAlertIndex
      1 prtAlertIndex Integer32(1..max)
      2 prtAlertSeverityLevel INTEGER{other,critical=3,warning,warningBinaryChangeEvent}
      3 prtAlertTrainingLevel,prtAlertGroup INTEGER
      5 prtAlertGroupIndex Integer32(-1..max)
      6 prtAlertLocation Integer32(-2..max)
      7 prtAlertCode INTEGER
      8 prtAlertDescription Octets(0..255)
      9 prtAlertTime TimeTicks
    2 printerV1Alert
      0 printerV2AlertPrefix
        1 printerV2Alert notifies prtAlertIndex,prtAlertSeverityLevel,prtAlertGroup,prtAlertGroupIndex,prtAlertLocation,
          prtAlertCode

module CISCO-SMI
enterprises.9 cisco
  9 ciscoMgmt

module CISCO-PROCESS-MIB
ciscoMgmt.109 ciscoProcessMIB
  1.1.1 cpmCPUTotalTable rows cpmCPUTotalEntry cpmCPUTotalIndex
    1 cpmCPUTotalIndex Unsigned32 na
    2 cpmCPUTotalPhysicalIndex PhysicalIndexOrZero
    3 cpmCPUTotal5sec,cpmCPUTotal1min,cpmCPUTotal5min Gauge32
    6 cpmCPUTotal5secRev,cpmCPUTotal1minRev,cpmCPUTotal5minRev Gauge32(0..100)
    9 cpmCPUMonInterval Unsigned32
    10 cpmCPUTotalMonIntervalValue,cpmCPUInterruptMonIntervalValue Gauge32(0..100)
    12 cpmCPUMemoryUsed,cpmCPUMemoryFree Gauge32
  2.0.1 cpmCPURisingThreshold,cpmCPUFallingThreshold notifies

module CISCO-MEMORY-POOL-MIB
ciscoMgmt.48 ciscoMemoryPoolMIB
  1.1 ciscoMemoryPoolTable rows ciscoMemoryPoolEntry ciscoMemoryPoolType
    1 ciscoMemoryPoolType Integer32(1..65535) na
    2 ciscoMemoryPoolName DisplayString
    3 ciscoMemoryPoolAlternate Integer32(0..65535)
    4 ciscoMemoryPoolValid TruthValue
    5 ciscoMemoryPoolUsed,ciscoMemoryPoolFree,ciscoMemoryPoolLargestFree Gauge32

module CISCO-ENVMON-MIB
type CiscoEnvMonState INTEGER{normal,warning,critical,shutdown,notPresent,notFunctioning}
ciscoMgmt.13 ciscoEnvMonMIB
  1.2 ciscoEnvMonVoltageStatusTable rows ciscoEnvMonVoltageStatusEntry ciscoEnvMonVoltageStatusIndex
    1 ciscoEnvMonVoltageStatusIndex Integer32(0..max) na
    2 ciscoEnvMonVoltageStatusDescr DisplayString
    3 ciscoEnvMonVoltageStatusValue,ciscoEnvMonVoltageThresholdLow,ciscoEnvMonVoltageThresholdHigh,
      ciscoEnvMonVoltageLastShutdown Integer32
    7 ciscoEnvMonVoltageState CiscoEnvMonState
  1.3 ciscoEnvMonTemperatureStatusTable rows ciscoEnvMonTemperatureStatusEntry ciscoEnvMonTemperatureStatusIndex
    1 ciscoEnvMonTemperatureStatusIndex Integer32(0..max) na
    2 ciscoEnvMonTemperatureStatusDescr DisplayString
    3 ciscoEnvMonTemperatureStatusValue Gauge32
    4 ciscoEnvMonTemperatureThreshold,ciscoEnvMonTemperatureLastShutdown Integer32
    6 ciscoEnvMonTemperatureState CiscoEnvMonState
  1.4 ciscoEnvMonFanStatusTable rows ciscoEnvMonFanStatusEntry ciscoEnvMonFanStatusIndex
    1 ciscoEnvMonFanStatusIndex Integer32(0..max) na
    2 ciscoEnvMonFanStatusDescr DisplayString
    3 ciscoEnvMonFanState CiscoEnvMonState
  1.5 ciscoEnvMonSupplyStatusTable rows ciscoEnvMonSupplyStatusEntry ciscoEnvMonSupplyStatusIndex
    1 ciscoEnvMonSupplyStatusIndex Integer32(0..max) na
    2 ciscoEnvMonSupplyStatusDescr DisplayString
    3 ciscoEnvMonSupplyState CiscoEnvMonState
    4 ciscoEnvMonSupplySource INTEGER{unknown,ac,dc,externalPowerSupply,internalRedundant}
  3.0.1 ciscoEnvMonShutdownNotification,ciscoEnvMonVoltageNotification,ciscoEnvMonTemperatureNotification,
    ciscoEnvMonFanNotification,ciscoEnvMonRedundantSupplyNotification,ciscoEnvMonVoltStatusChangeNotif,
    ciscoEnvMonTempStatusChangeNotif,ciscoEnvMonFanStatusChangeNotif,ciscoEnvMonSuppStatusChangeNotif notifies
`;
