/** The top of the tree, the standard conventions, and SNMP's own objects. The notation is in outline.ts. */
export const CORE: string = `
module SNMPv2-SMI
0 ccitt
  0 zeroDotZero
2 joint-iso-ccitt
1 iso
  3 org
    6 dod
      1 internet
internet.1 directory,mgmt,experimental,private,security,snmpV2
mgmt.1 mib-2
  10 transmission
private.1 enterprises
snmpV2.1 snmpDomains,snmpProxys,snmpModules
type ObjectName Oid

module SNMPv2-TC
type DisplayString Octets(0..255) 255a
type PhysAddress Octets 1x:
type MacAddress Octets(6) 1x:
type TruthValue INTEGER{true,false}
type TestAndIncr INTEGER(0..max)
type AutonomousType Oid
type InstancePointer Oid
type VariablePointer Oid
type RowPointer Oid
type RowStatus INTEGER{active,notInService,notReady,createAndGo,createAndWait,destroy}
type TimeStamp TimeTicks
type TimeInterval INTEGER(0..max)
type DateAndTime Octets(8|11) 2d-1d-1d,1d:1d:1d.1d,1a1d:1d
type StorageType INTEGER{other,volatile,nonVolatile,permanent,readOnly}
type TDomain Oid
type TAddress Octets(1..255)

module HCNUM-TC
type CounterBasedGauge64 Counter64
type ZeroBasedCounter64 Counter64

module INET-ADDRESS-MIB
type InetAddressType INTEGER{unknown=0,ipv4,ipv6,ipv4z,ipv6z,dns=16}
type InetAddress Octets(0..255)
type InetAddressIPv4 Octets(4) 1d.1d.1d.1d
type InetAddressIPv6 Octets(16) 2x:2x:2x:2x:2x:2x:2x:2x
type InetAddressPrefixLength Unsigned32(0..2040) d
type InetPortNumber Unsigned32(0..65535) d
type InetAutonomousSystemNumber Unsigned32 d

module SNMPv2-MIB
mib-2.1 system
  1 sysDescr DisplayString
  2 sysObjectID Oid
  3 sysUpTime TimeTicks
  4 sysContact,sysName,sysLocation DisplayString rw
  7 sysServices INTEGER(0..127)
  8 sysORLastChange TimeStamp
  9 sysORTable rows sysOREntry sysORIndex
    1 sysORIndex INTEGER(1..max) na
    2 sysORID Oid
    3 sysORDescr DisplayString
    4 sysORUpTime TimeStamp
mib-2.11 snmp
  1 snmpInPkts,snmpOutPkts,snmpInBadVersions,snmpInBadCommunityNames,snmpInBadCommunityUses,
    snmpInASNParseErrs Counter32
  8 snmpInTooBigs,snmpInNoSuchNames,snmpInBadValues,snmpInReadOnlys,snmpInGenErrs,snmpInTotalReqVars,
    snmpInTotalSetVars,snmpInGetRequests,snmpInGetNexts,snmpInSetRequests,snmpInGetResponses,snmpInTraps,
    snmpOutTooBigs,snmpOutNoSuchNames,snmpOutBadValues Counter32
  24 snmpOutGenErrs,snmpOutGetRequests,snmpOutGetNexts,snmpOutSetRequests,snmpOutGetResponses,snmpOutTraps Counter32
  30 snmpEnableAuthenTraps INTEGER{enabled,disabled} rw
  31 snmpSilentDrops,snmpProxyDrops Counter32
snmpModules.1 snmpMIB
  1 snmpMIBObjects
    4 snmpTrap
      1 snmpTrapOID Oid an
      3 snmpTrapEnterprise Oid an
    5 snmpTraps
      1 coldStart,warmStart notifies
      5 authenticationFailure notifies
    6 snmpSet
      1 snmpSetSerialNo TestAndIncr rw

module RFC1213-MIB
mib-2.3 at
mib-2.8 egp
snmpTraps.6 egpNeighborLoss notifies

module SNMP-FRAMEWORK-MIB
type SnmpAdminString Octets(0..255) 255t
type SnmpEngineID Octets(5..32)
snmpModules.10 snmpFrameworkMIB
  2 snmpFrameworkMIBObjects
    1 snmpEngine
      1 snmpEngineID SnmpEngineID
      2 snmpEngineBoots INTEGER(1..max)
      3 snmpEngineTime INTEGER(0..max)
      4 snmpEngineMaxMessageSize INTEGER(484..max)

module SNMP-USER-BASED-SM-MIB
snmpModules.15 snmpUsmMIB
  1 usmMIBObjects
    1 usmStats
      1 usmStatsUnsupportedSecLevels,usmStatsNotInTimeWindows,usmStatsUnknownUserNames,usmStatsUnknownEngineIDs,
        usmStatsWrongDigests,usmStatsDecryptionErrors Counter32

module SNMP-COMMUNITY-MIB
snmpModules.18 snmpCommunityMIB
  1 snmpCommunityMIBObjects
    3 snmpTrapAddress IpAddress an
    4 snmpTrapCommunity Octets an
`;
