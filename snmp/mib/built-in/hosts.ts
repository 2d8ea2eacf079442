/** Servers: host resources and Net-SNMP's own objects. The notation is in outline.ts. */
export const HOSTS: string = `
module HOST-RESOURCES-MIB
type KBytes Integer32(0..max)
type ProductID Oid
type InternationalDisplayString Octets
mib-2.25 host
  1 hrSystem
    1 hrSystemUptime TimeTicks
    2 hrSystemDate DateAndTime rw
    3 hrSystemInitialLoadDevice Integer32(1..max) rw
    4 hrSystemInitialLoadParameters InternationalDisplayString(0..128) rw
    5 hrSystemNumUsers,hrSystemProcesses Gauge32
    7 hrSystemMaxProcesses Integer32(0..max)
  2 hrStorage
    1 hrStorageTypes
    2 hrMemorySize KBytes
    3 hrStorageTable rows hrStorageEntry hrStorageIndex
      1 hrStorageIndex Integer32(1..max)
      2 hrStorageType AutonomousType
      3 hrStorageDescr DisplayString
      4 hrStorageAllocationUnits Integer32(1..max)
      5 hrStorageSize Integer32(0..max) rw
      6 hrStorageUsed Integer32(0..max)
      7 hrStorageAllocationFailures Counter32
  3 hrDevice
    1 hrDeviceTypes
    2 hrDeviceTable rows hrDeviceEntry hrDeviceIndex
      1 hrDeviceIndex Integer32(1..max)
      2 hrDeviceType AutonomousType
      3 hrDeviceDescr DisplayString(0..64)
      4 hrDeviceID ProductID
      5 hrDeviceStatus INTEGER{unknown,running,warning,testing,down}
      6 hrDeviceErrors Counter32
    3 hrProcessorTable rows hrProcessorEntry hrDeviceIndex
      1 hrProcessorFrwID ProductID
      2 hrProcessorLoad Integer32(0..100)
    5 hrPrinterTable rows hrPrinterEntry hrDeviceIndex
      1 hrPrinterStatus INTEGER{other,unknown,idle,printing,warmup}
      2 hrPrinterDetectedErrorState Octets
    8 hrFSTable rows hrFSEntry hrFSIndex
      1 hrFSIndex Integer32(1..max)
      2 hrFSMountPoint,hrFSRemoteMountPoint InternationalDisplayString(0..128)
      4 hrFSType AutonomousType
      5 hrFSAccess INTEGER{readWrite,readOnly}
      6 hrFSBootable TruthValue
      7 hrFSStorageIndex Integer32(0..max)
      8 hrFSLastFullBackupDate,hrFSLastPartialBackupDate DateAndTime rw
  4 hrSWRun
    1 hrSWOSIndex Integer32(1..max)
    2 hrSWRunTable rows hrSWRunEntry hrSWRunIndex
      1 hrSWRunIndex Integer32(1..max)
      2 hrSWRunName InternationalDisplayString(0..64)
      3 hrSWRunID ProductID
      4 hrSWRunPath,hrSWRunParameters InternationalDisplayString(0..128)
      6 hrSWRunType INTEGER{unknown,operatingSystem,deviceDriver,application}
      7 hrSWRunStatus INTEGER{running,runnable,notRunnable,invalid} rw
  5 hrSWRunPerf
    1 hrSWRunPerfTable rows hrSWRunPerfEntry +hrSWRunEntry
      1 hrSWRunPerfCPU Integer32(0..max)
      2 hrSWRunPerfMem KBytes
  6 hrSWInstalled
    3 hrSWInstalledTable rows hrSWInstalledEntry hrSWInstalledIndex
      1 hrSWInstalledIndex Integer32(1..max)
      2 hrSWInstalledName InternationalDisplayString(0..64)
      3 hrSWInstalledID ProductID
      4 hrSWInstalledType INTEGER{unknown,operatingSystem,deviceDriver,application}
      5 hrSWInstalledDate DateAndTime

module HOST-RESOURCES-TYPES
hrStorageTypes.1 hrStorageOther,hrStorageRam,hrStorageVirtualMemory,hrStorageFixedDisk,hrStorageRemovableDisk,
  hrStorageFloppyDisk,hrStorageCompactDisc,hrStorageRamDisk,hrStorageFlashMemory,hrStorageNetworkDisk
hrDeviceTypes.1 hrDeviceOther,hrDeviceUnknown,hrDeviceProcessor,hrDeviceNetwork,hrDevicePrinter,hrDeviceDiskStorage
hrDeviceTypes.10 hrDeviceVideo,hrDeviceAudio,hrDeviceCoprocessor,hrDeviceKeyboard,hrDeviceModem,hrDeviceParallelPort,
  hrDevicePointing,hrDeviceSerialPort,hrDeviceTape,hrDeviceClock,hrDeviceVolatileMemory,hrDeviceNonVolatileMemory

module UCD-SNMP-MIB
type Float Opaque(7)
type UCDErrorFlag INTEGER{noError=0,error}
enterprises.2021 ucdavis
  2 prTable rows prEntry prIndex
    1 prIndex Integer32(0..65535)
    2 prNames DisplayString
    3 prMin,prMax,prCount Integer32
    100 prErrorFlag UCDErrorFlag
    101 prErrMessage DisplayString
  4 memory
    1 memIndex Integer32
    2 memErrorName DisplayString
    3 memTotalSwap,memAvailSwap,memTotalReal,memAvailReal Integer32
    11 memTotalFree,memMinimumSwap,memShared,memBuffer,memCached Integer32
    18 memTotalSwapX,memAvailSwapX,memTotalRealX,memAvailRealX,memTotalFreeX,memMinimumSwapX,memSharedX,memBufferX,
      memCachedX,memSysAvail CounterBasedGauge64
    100 memSwapError UCDErrorFlag
    101 memSwapErrorMsg DisplayString
  9 dskTable rows dskEntry dskIndex
    1 dskIndex Integer32(0..65535)
    2 dskPath,dskDevice DisplayString
    4 dskMinimum,dskMinPercent,dskTotal,dskAvail,dskUsed,dskPercent,dskPercentNode Integer32
    11 dskTotalLow,dskTotalHigh,dskAvailLow,dskAvailHigh,dskUsedLow,dskUsedHigh Unsigned32
    100 dskErrorFlag UCDErrorFlag
    101 dskErrorMsg DisplayString
  10 laTable rows laEntry laIndex
    1 laIndex Integer32(0..3)
    2 laNames,laLoad DisplayString
    4 laConfig DisplayString rw
    5 laLoadInt Integer32
    6 laLoadFloat Float
    100 laErrorFlag UCDErrorFlag
    101 laErrMessage DisplayString
  11 systemStats
    1 ssIndex Integer32
    2 ssErrorName DisplayString
    3 ssSwapIn,ssSwapOut,ssIOSent,ssIOReceive,ssSysInterrupts,ssSysContext,ssCpuUser,ssCpuSystem,ssCpuIdle Integer32
    50 ssCpuRawUser,ssCpuRawNice,ssCpuRawSystem,ssCpuRawIdle,ssCpuRawWait,ssCpuRawKernel,ssCpuRawInterrupt,ssIORawSent,
      ssIORawReceived,ssRawInterrupts,ssRawContexts,ssCpuRawSoftIRQ,ssRawSwapIn,ssRawSwapOut,ssCpuRawSteal,
      ssCpuRawGuest,ssCpuRawGuestNice Counter32
    67 ssCpuNumCpus Integer32
  251 ucdTraps
    1 ucdStart,ucdShutdown notifies

module NET-SNMP-MIB
enterprises.8072 netSnmp
  4 netSnmpNotificationPrefix
    0 netSnmpNotifications
  9999 netSnmpExperimental
    9999 netSnmpPlaypen

module NET-SNMP-AGENT-MIB
netSnmpNotifications.1 nsNotifyStart,nsNotifyShutdown,nsNotifyRestart notifies
`;
