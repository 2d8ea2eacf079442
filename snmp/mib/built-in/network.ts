/** Interfaces, addresses and BGP peers. The notation is in outline.ts. */
export const NETWORK: string = `
module IANAifType-MIB
type IANAifType INTEGER{other,regular1822,hdh1822,ddnX25,rfc877x25,ethernetCsmacd,iso88023Csmacd,iso88024TokenBus,
  iso88025TokenRing,iso88026Man,starLan,proteon10Mbit,proteon80Mbit,hyperchannel,fddi,lapb,sdlc,ds1,e1,basicISDN,
  primaryISDN,propPointToPointSerial,ppp,softwareLoopback,eon,ethernet3Mbit,nsip,slip,ultra,ds3,sip,frameRelay,rs232,
  para,arcnet,arcnetPlus,atm,miox25,sonet,x25ple,iso88022llc,localTalk,smdsDxi,frameRelayService,v35,hssi,hippi,modem,
  aal5,sonetPath,sonetVT,smdsIcip,propVirtual,propMultiplexor,ieee80212,fibreChannel,hippiInterface,
  frameRelayInterconnect,aflane8023,aflane8025,cctEmul,fastEther,isdn,v11,v36,g703at64k,g703at2mb,qllc,fastEtherFX,
  channel,ieee80211,ibm370parChan,escon,dlsw,isdns,isdnu,lapd,ipSwitch,rsrb,atmLogical,ds0,ds0Bundle,bsc,async,cnr,
  iso88025Dtr,eplrs,arap,propCnls,hostPad,termPad,frameRelayMPI,x213,adsl,radsl,sdsl,vdsl,iso88025CRFPInt,myrinet,
  voiceEM,voiceFXO,voiceFXS,voiceEncap,voiceOverIp,atmDxi,atmFuni,atmIma,pppMultilinkBundle,ipOverCdlc,ipOverClaw,
  stackToStack,virtualIpAddress,mpc,ipOverAtm,iso88025Fiber,tdlc,gigabitEthernet,hdlc,lapf,v37,x25mlp,x25huntGroup,
  transpHdlc,interleave,fast,ip,docsCableMaclayer,docsCableDownstream,docsCableUpstream,a12MppSwitch,tunnel,coffee,ces,
  atmSubInterface,l2vlan,l3ipvlan,l3ipxvlan,digitalPowerline,mediaMailOverIp,dtm,dcn,ipForward,msdsl,ieee1394,if-gsn,
  dvbRccMacLayer,dvbRccDownstream,dvbRccUpstream,atmVirtual,mplsTunnel,srp,voiceOverAtm,voiceOverFrameRelay,idsl,
  compositeLink,ss7SigLink,propWirelessP2P,frForward,rfc1483,usb,ieee8023adLag,bgppolicyaccounting,frf16MfrBundle,
  h323Gatekeeper,h323Proxy,mpls,mfSigLink,hdsl2,shdsl,ds1FDL,pos,dvbAsiIn,dvbAsiOut,plc,nfas,tr008,gr303RDT,gr303IDT,
  isup,propDocsWirelessMaclayer,propDocsWirelessDownstream,propDocsWirelessUpstream,hiperlan2,propBWAp2Mp,
  sonetOverheadChannel,digitalWrapperOverheadChannel,aal2,radioMAC,atmRadio,imt,mvl,reachDSL,frDlciEndPt,atmVciEndPt,
  opticalChannel,opticalTransport,propAtm,voiceOverCable,infiniband,teLink,q2931,virtualTg,sipTg,sipSig,
  docsCableUpstreamChannel,econet,pon155,pon622,bridge,linegroup,voiceEMFGD,voiceFGDEANA,voiceDID,mpegTransport,
  sixToFour,gtp,pdnEtherLoop1,pdnEtherLoop2,opticalChannelGroup,homepna,gfp,ciscoISLvlan,actelisMetaLOOP,fcipLink,rpr,
  qam,lmp,cblVectaStar,docsCableMCmtsDownstream,adsl2,macSecControlledIF,macSecUncontrolledIF,aviciOpticalEther,atmbond,
  voiceFGDOS,mocaVersion1,ieee80216WMAN,adsl2plus,dvbRcsMacLayer,dvbTdm,dvbRcsTdma,x86Laps,wwanPP,wwanPP2,voiceEBS,
  ifPwType,ilan,pip,aluELP,gpon,vdsl2,capwapDot11Profile,capwapDot11Bss,capwapWtpVirtualRadio,bits,
  docsCableUpstreamRfPort,cableDownstreamRfPort,vmwareVirtualNic,ieee802154,otnOdu,otnOtu,ifVfiType,g9981,g9982,g9983,
  aluEpon,aluEponOnu,aluEponPhysicalUni,aluEponLogicalLink,aluGponOnu,aluGponPhysicalUni,vmwareNicTeam,
  docsOfdmDownstream=277,docsOfdmaUpstream,gfast,sdci,xboxWireless,fastdsl,docsCableScte55d1FwdOob,
  docsCableScte55d1RetOob,docsCableScte55d2DsOob,docsCableScte55d2UsOob,docsCableNdf,docsCableNdr,ptm,ghn,otnOtsi,
  otnOtuc,otnOduc,otnOtsig,microwaveCarrierTermination,microwaveRadioLinkTerminal}

module IF-MIB
type InterfaceIndex Integer32(1..max) d
type InterfaceIndexOrZero Integer32(0..max) d
type OwnerString Octets(0..255) 255a
mib-2.2 interfaces
  1 ifNumber Integer32
  2 ifTable rows ifEntry ifIndex
    1 ifIndex InterfaceIndex
    2 ifDescr DisplayString
    3 ifType IANAifType
    4 ifMtu Integer32
    5 ifSpeed Gauge32
    6 ifPhysAddress PhysAddress
    7 ifAdminStatus INTEGER{up,down,testing} rw
    8 ifOperStatus INTEGER{up,down,testing,unknown,dormant,notPresent,lowerLayerDown}
    9 ifLastChange TimeTicks
    10 ifInOctets,ifInUcastPkts,ifInNUcastPkts,ifInDiscards,ifInErrors,ifInUnknownProtos,ifOutOctets,ifOutUcastPkts,
      ifOutNUcastPkts,ifOutDiscards,ifOutErrors Counter32
    21 ifOutQLen Gauge32
    22 ifSpecific Oid
mib-2.31 ifMIB
  1 ifMIBObjects
    1 ifXTable rows ifXEntry +ifEntry
      1 ifName DisplayString
      2 ifInMulticastPkts,ifInBroadcastPkts,ifOutMulticastPkts,ifOutBroadcastPkts Counter32
      6 ifHCInOctets,ifHCInUcastPkts,ifHCInMulticastPkts,ifHCInBroadcastPkts,ifHCOutOctets,ifHCOutUcastPkts,
        ifHCOutMulticastPkts,ifHCOutBroadcastPkts Counter64
      14 ifLinkUpDownTrapEnable INTEGER{enabled,disabled} rw
      15 ifHighSpeed Gauge32
      16 ifPromiscuousMode TruthValue rw
      17 ifConnectorPresent TruthValue
      18 ifAlias DisplayString(0..64) rw
      19 ifCounterDiscontinuityTime TimeStamp
    2 ifStackTable rows ifStackEntry ifStackHigherLayer ifStackLowerLayer
      1 ifStackHigherLayer,ifStackLowerLayer InterfaceIndexOrZero na
      3 ifStackStatus RowStatus rc
    5 ifTableLastChange,ifStackLastChange TimeTicks
snmpTraps.3 linkDown,linkUp notifies ifIndex ifAdminStatus ifOperStatus

module IP-MIB
mib-2.4 ip
  1 ipForwarding INTEGER{forwarding,notForwarding} rw
  2 ipDefaultTTL Integer32(1..255) rw
  3 ipInReceives,ipInHdrErrors,ipInAddrErrors,ipForwDatagrams,ipInUnknownProtos,ipInDiscards,ipInDelivers,
    ipOutRequests,ipOutDiscards,ipOutNoRoutes Counter32
  13 ipReasmTimeout Integer32
  14 ipReasmReqds,ipReasmOKs,ipReasmFails,ipFragOKs,ipFragFails,ipFragCreates Counter32
  20 ipAddrTable rows ipAddrEntry ipAdEntAddr
    1 ipAdEntAddr IpAddress
    2 ipAdEntIfIndex INTEGER(1..max)
    3 ipAdEntNetMask IpAddress
    4 ipAdEntBcastAddr INTEGER(0..1)
    5 ipAdEntReasmMaxSize INTEGER(0..65535)
  22 ipNetToMediaTable rows ipNetToMediaEntry ipNetToMediaIfIndex ipNetToMediaNetAddress
    1 ipNetToMediaIfIndex INTEGER(1..max) rc
    2 ipNetToMediaPhysAddress PhysAddress(0..65535) rc
    3 ipNetToMediaNetAddress IpAddress rc
    4 ipNetToMediaType INTEGER{other,invalid,dynamic,static} rc
  34 ipAddressTable rows ipAddressEntry ipAddressAddrType ipAddressAddr
    1 ipAddressAddrType InetAddressType na
    2 ipAddressAddr InetAddress na
    3 ipAddressIfIndex InterfaceIndex rc
    4 ipAddressType INTEGER{unicast,anycast,broadcast} rc
    5 ipAddressPrefix RowPointer
    6 ipAddressOrigin INTEGER{other,manual,dhcp=4,linklayer,random}
    7 ipAddressStatus INTEGER{preferred,deprecated,invalid,inaccessible,unknown,tentative,duplicate,optimistic} rc
    8 ipAddressCreated,ipAddressLastChanged TimeStamp
    10 ipAddressRowStatus RowStatus rc
    11 ipAddressStorageType StorageType rc
mib-2.5 icmp

module TCP-MIB
mib-2.6 tcp

module UDP-MIB
mib-2.7 udp

module BGP4-MIB
mib-2.15 bgp
  0 bgpNotification
    1 bgpEstablishedNotification,bgpBackwardTransNotification notifies bgpPeerRemoteAddr bgpPeerLastError bgpPeerState
  1 bgpVersion Octets(1..255)
  2 bgpLocalAs Integer32(0..65535)
  3 bgpPeerTable rows bgpPeerEntry bgpPeerRemoteAddr
    1 bgpPeerIdentifier IpAddress
    2 bgpPeerState INTEGER{idle,connect,active,opensent,openconfirm,established}
    3 bgpPeerAdminStatus INTEGER{stop,start} rw
    4 bgpPeerNegotiatedVersion Integer32
    5 bgpPeerLocalAddr IpAddress
    6 bgpPeerLocalPort Integer32(0..65535)
    7 bgpPeerRemoteAddr IpAddress
    8 bgpPeerRemotePort,bgpPeerRemoteAs Integer32(0..65535)
    10 bgpPeerInUpdates,bgpPeerOutUpdates,bgpPeerInTotalMessages,bgpPeerOutTotalMessages Counter32
    14 bgpPeerLastError Octets(2)
    15 bgpPeerFsmEstablishedTransitions Counter32
    16 bgpPeerFsmEstablishedTime Gauge32
    17 bgpPeerConnectRetryInterval Integer32(1..65535) rw
    18 bgpPeerHoldTime Integer32(0|3..65535)
    19 bgpPeerKeepAlive Integer32(0|1..21845)
    20 bgpPeerHoldTimeConfigured Integer32(0|3..65535) rw
    21 bgpPeerKeepAliveConfigured Integer32(0|1..21845) rw
    22 bgpPeerMinASOriginationInterval,bgpPeerMinRouteAdvertisementInterval Integer32(1..65535) rw
    24 bgpPeerInUpdateElapsedTime Gauge32
  4 bgpIdentifier IpAddress
  7 bgpTraps
    1 bgpEstablished,bgpBackwardTransition notifies bgpPeerLastError bgpPeerState
`;
