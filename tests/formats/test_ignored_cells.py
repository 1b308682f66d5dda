"""What a column of no known meaning does to a table of links. Rows are separated by | here."""

import re
import shlex

import pytest

from tests.formats.helpers import SURE, TOLD, assumed, circuit_rates, notes


@pytest.mark.parametrize(
    ("text", "expected", "is_told"),
    [
        ("From,To,Speed|a,b,10G|a,c,10G|a,Total,20G|b,c,10G|b,Total,10G", "ab10000 ac10000 bc10000", SURE),
        ("From,To,Speed|a,b,10G|a,c,10G|Gesamt,,20G", "ab10000 ac10000", SURE),
        ("From,To,Speed,Comment|a,b,10G,rate-limited at 500 Mbit/s", "ab500", TOLD),
        ("Von,Nach,Bandbreite,Bemerkung|a,b,10G,auf 2 Gbit/s begrenzt", "ab2000", TOLD),
        ("From,To,Speed,Description|a,b,10G,2G CIR on 10G port", "ab2000", TOLD),
        (
            "From,To,Speed,Notes|a,b,10G,upgraded from 1G in 2021|b,c,10G,upgrade to 100G planned"
            "|a,c,20G,2x10G LAG; 4G backup for OOB",
            "ab10000 bc10000 ac20000",
            SURE,
        ),
        ("From,To,Gbps,Remarks|a,b,10,|b,c,10,shaped to 2.5G", "ab10000 bc2500", TOLD),
        ("From,To,Port/CIR|a,b,10G/2G", "ab2000", SURE),
        ("From,To,Bandwidth|a,b,2G on 10G|b,c,10G (CIR 500M)|a,c,1G", "ab2000 bc500 ac1000", TOLD),
        ("From,To,Speed,Via|a,b,1G,|b,c,1G,|a,c,1G,b", "ab1000 bc1000 ac1000", TOLD),
        ("From,To,Bandwidth (CIR/PIR)|a,b,200M/1G", "ab200", SURE),
        ("From,To,CDR / Bearer (Mbit/s)|a,b,200 / 1000|b,c,1000", "ab200 bc1000", SURE),
        ("From,To,Tx/Rx rate (Mbps)|a,b,300/100", "ab300/100", SURE),
        ("From,To,Capacity (Mbps),Duplex|a,b,300,half|b,c,300,full", "ab150 bc300", TOLD),
        ("From,To,Throughput Tx+Rx (Mbps)|a,b,300", "ab150", TOLD),
        ("From,To,Capacity UL+DL (Mbps)|a,b,300", "ab150", TOLD),
        ("From,To,Aggregate throughput (Mbps),Frequency (GHz)|a,b,300,5.8", "ab150", TOLD),
        ("From,To,Capacity (Mbps),DL/UL ratio|a,b,400,75:25", "ab300/100", TOLD),
        ("From,To,Total capacity (both directions)|a,b,1G", "ab500", TOLD),
        ("Von,Nach,Speed,Anzahl|a,b,10G,4", "ab40000", SURE),
        (
            "cid,provider,type,status,termination_a,termination_z,commit_rate|W1,X,Wave,active,a,b,500000",
            "ab500",
            TOLD,
        ),
        (
            "Circuit ID,Provider,Side A,Side Z,Port Speed,Commit Rate|W1,X,a,b,10000000,2000000"
            "|W2,X,b,c,10000000,",
            "ab2000 bc10000",
            TOLD,
        ),
        (
            "Device A,Termination A,Device B,Termination B,Status,Speed|a,et-0/0/1,b,et-0/0/1,Connected,10G",
            "ab10000",
            SURE,
        ),
        (
            "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name,speed"
            "|a,dcim.interface,1,b,dcim.interface,1,10G|b,dcim.interface,uplink,c,dcim.interface,wan,10G",
            "ab10000 bc10000",
            SURE,
        ),
        (
            "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name,speed"
            "|a,dcim.interface,eth0,b,dcim.interface,eth0,10G"
            "|a,dcim.consoleport,con0,b,dcim.consoleserverport,port1,10G",
            "ab10000",
            SURE,
        ),
        ("hostname,ifName,remote_hostname,remote_port,ifHighSpeed|a,Gi0/1,b,Gi0/1,1000", "ab1000", SURE),
        ("Site,Connects to,Speed|a,b,1G|a,c,1G", "ab1000 ac1000", SURE),
        ("Site,Connected to,Speed|a,b,1G|,c,1G|b,c,1G", "ab1000 ac1000 bc1000", TOLD),
        ("Tower,Fed from,Mbps|b,a,100|c,b,100", "ba100 cb100", SURE),
        ("AP,Station,Mbps|a,b,100|a,c,50", "ab100 ac50", TOLD),
        ("Hub,Spoke,Bandwidth|a,b,100M", "ab100", SURE),
        ("De;À;Débit (Mbit/s)|a;b;100|b;c;100", "ab100 bc100", SURE),
        ("Skąd,Dokąd,Przepustowość|a,b,1G|b,c,1G", "ab1000 bc1000", SURE),
        ("Origen,Destino,Capacidad|a,b,1G", "ab1000", SURE),
        ("From,To,Speed|a,b,1G|〃,c,〃", "ab1000 ac1000", SURE),
        ("Speed,To,From|1G,a,b|1G,,c", "ba1000 ca1000", TOLD),
        ("From,To,Capacity,Einheit|a,b,2,Gbit/s|b,c,500,Mbit/s", "ab2000 bc500", SURE),
        ("From,To,Capacity,QoS profile|a,b,1G,shape_200m", "ab200", TOLD),
        ("From,To,Mbps,Full duplex|a,b,600,no|b,c,600,yes", "ab300 bc600", TOLD),
        ("From,To,Mbps,Uplink/Downlink ratio|a,b,600,50/50", "ab300", TOLD),
        ("Source,Start,Site A,Site B,Speed|LLDP,2024-01-01,a,b,1G|,,b,c,1G", "ab1000 bc1000", SURE),
        ("From,To,Speed|a,b,1G|a,Total,1G", "ab1000 aTotal1000", SURE),
        ("Speed,To,From|1G,b,a|1G,c,", "ab1000 ac1000", TOLD),
        ("From,To,Speed,Notes|a,b,10G,5G backhaul from a 30M mast", "ab10000", SURE),
        ("From,To,Speed|a,b,1G|,c,1G|b,c,1G|a,d,1G|,e,1G", "ab1000 ac1000 bc1000 ad1000 ae1000", TOLD),
        ("Site,Router,Neighbor,Speed|P,a,b,1G|,,c,1G|Q,b,c,1G", "ab1000 ac1000 bc1000", TOLD),
        (
            "Circuit ID,From,To,Speed,Backup for,MTU,VLAN,Length (km),MRC,Priority,Fibres,Contract months"
            ",Year|C1,a,b,10G,,9000,100,12,1200,1,48,36,2019|C2,a,b,10G,C1,1500,200,40,900,2,12,12,2020",
            "ab10000 ab10000",
            SURE,
        ),
        (
            "Link,Site A,Site B,Capacity (Mbps),Frequency,Channel width,Tx power,RSL,Modulation"
            ",Antenna size,Polarization,Height A,Fade margin,Config"
            "|L1,a,b,400,18,56,20,-45,256QAM,0.6,V,30,35,1+0",
            "ab400",
            SURE,
        ),
        (
            "From,To,Capacity,Utilization,Peak in (Mbps),Peak out (Mbps),Packet loss,Optic,Hops"
            "|a,b,10G,45%,3000,4000,0.1%,SFP+ 10G LR,2",
            "ab10000",
            SURE,
        ),
        ("Circuit ID,From,To,Capacity,Same route as|W1,a,b,10G,|W2,a,c,10G,W1", "ab10000 ac10000", TOLD),
        ("Circuit ID,From,To,Capacity,Notes|W1,a,b,10G,|W2,a,c,10G,diverse from W1", "ab10000 ac10000", SURE),
        ("From,To,Capacity,Comments|a,b,1G,Carrier caps this at 300Mb", "ab300", TOLD),
        ("From,To,Capacity,Comments|a,b,1G,link negotiates 100 Mbps only", "ab100", TOLD),
        ("From,To,Capacity,Comments|a,b,10G,CDR 2Gb/s", "ab2000", TOLD),
        ("From,To,Capacity,Comments|a,b,10G,traffic policed to 2G", "ab2000", TOLD),
        ("From,To,Capacity,Policer|a,b,10G,|b,c,10G,2G|a,c,10G,", "ab10000 bc2000 ac10000", TOLD),
        ("From,To,Capacity,Carrier limit|a,b,10G,|b,c,10G,2G|a,c,10G,", "ab10000 bc2000 ac10000", TOLD),
        ("From,To,Capacity,A-end shaper|a,b,10G,2G", "ab2000", SURE),
        ("From,To,Speed,Lambdas|a,b,100G,4", "ab400000", SURE),
        ("From,To,Capacity (Mbps) aggregate,Duplex|a,b,1000,TDD", "ab500", TOLD),
        ("From,To,Total throughput (Mbps),Mode|a,b,1000,TDD 50:50", "ab500", TOLD),
        ("From,To,Access/Commit|a,b,1G/200M", "ab200", SURE),
        ("From,To,Speed (down/up)|a,b,100M/100M", "ab100", SURE),
        ("From,To,Capacity A-Z/Z-A|a,b,100M/20M", "ab100/20", SURE),
        ("From,To,CIR/EIR (Mbps)|a,b,200/800", "ab200", SURE),
        ("From,To,Slot/Port,Capacity|a,b,1/2,1G", "ab1000", SURE),
        ("From,To,Capacity,Used/Total|a,b,10G,3/10", "ab10000", SURE),
        ("From,To,Capacity,Tx/Rx frequency|a,b,1G,18.1/19.1", "ab1000", SURE),
        ("From,To,Capacity,Unit|a,b,500,kbps", "ab0.5", SURE),
        ("Node,Uplink,Capacity|b,a,1G|c,b,1G", "ba1000 cb1000", SURE),
        ("Site,Parent site,Capacity|b,a,1G|c,a,1G", "ba1000 ca1000", SURE),
        ("Site,Backhaul to,Capacity|b,a,1G|c,a,1G", "ba1000 ca1000", SURE),
        ("Access Point,Client,Rate (Mbps)|a,b,100", "ab100", SURE),
        ("Master,Slave,Mbps|a,b,100", "ab100", SURE),
        (
            "local_hostname,local_port,remote_hostname,remote_port,protocol,ifSpeed,ifMtu,ifIndex,port_id"
            ",active|a,Gi0/1,b,Gi0/1,lldp,1000000000,1500,10,200,1"
            "|b,Gi0/2,c,Gi0/1,lldp,1000000000,9000,11,300,1",
            "ab1000 bc1000",
            SURE,
        ),
        (
            "From,To,Capacity,Metric A-Z,Metric Z-A,Link type,Wavelength|a,b,10G,10,20,10GE,1310",
            "ab10000",
            SURE,
        ),
    ],
)
def test_the_circuits(links, text, expected, is_told):
    result = links(text)
    assert (circuit_rates(result), bool(assumed(result))) == (expected, is_told)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("Circuit ID,From,To,Bandwidth,Rides on|W1,a,b,10G,|W2,b,c,10G,|E1,a,c,10G,W1+W2", "Rides on"),
        ("From,To,Speed,Description|a,b,10G,EoMPLS 2Gbps", "Description"),
        ("From,To,Speed,Description|a,b,10G,policed to 2000", "Description"),
        ("From,To,Speed,Description|a,b,20G,2x10G but one member down", "Description"),
        ("From,To,Speed,Description|a,b,10G,only 50% usable", "Description"),
        ("From,To,Speed,Service|a,b,10G,Wave|b,c,10G,2G|a,c,10G,Dark fibre", "Service"),
        ("From,To,Down/Up (Mbps)|a,b,100/20", "row 1"),
        ("From,To,Aggregate rate|a,b,1G", "Aggregate rate"),
        ("From,To,Capacity,Licensed rate|a,b,1G,200M", "Licensed rate"),
        ("From,To,Capacity,Measured (Mbps)|a,b,1G,200", "Measured (Mbps)"),
        ("From,To,Capacity,Comments|a,b,1G,100M service on 1G bearer", "Comments"),
        ("From,To,Capacity,Provider rate|a,b,10G,2G", "Provider rate"),
        ("From,To,Capacity,Encryptor|a,b,10G,1G", "Encryptor"),
        ("From,To,Bandwidth|a,b,200/1000", "row 2"),
    ],
)
def test_a_question_names_its_cause(refusal, text, word):
    assert word in refusal(text.replace("|", "\n"))


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("Circuit ID,From,To,Bandwidth,See also|W1,a,b,10G,|W2,b,c,10G,W1", "See also"),
        (
            "A Device,A Port,B Device,B Port,Speed|a,xe-0/0/0.200,b,xe-0/0/0.200,10G"
            "|a,xe-0/0/0.100,c,xe-0/0/0.100,10G",
            "subinterfaces",
        ),
        ("From,To,Speed|a,b,20G|a,b,10G|a,b,10G", "row 2"),
        ("From,To,Capacity,Notes|a,b,1G,aggregate both directions", "Capacity"),
        ("From,To,PHY rate (Mbps),Efficiency|a,b,866,60%", "Efficiency"),
        ("From,To,Capacity,Contention|a,b,1G,1:10", "Contention"),
        ("From,To,Capacity,Our share|a,b,10G,0.25", "Our share"),
        ("From,To,Speed,Strang|a,b,10G,4|b,c,10G,1", "Strang"),
        ("From,To,Capacity (Mbps),Gebucht|a,b,10000,2000", "Gebucht"),
        ("From,To,Capacity (Mbps),Throughput (Mbps)|a,b,400,250", "Throughput (Mbps)"),
        ("From,To,Capacity,Port speed|a,b,10G,1G", "Port speed"),
        ("From,To,Capacity,Available for IP|a,b,10G,2G", "Available for IP"),
        ("From,To,Capacity,Ordered bandwidth|a,b,10G,2G", "Ordered bandwidth"),
        ("From,To,Capacity,Reserved|a,b,10G,8G", "Reserved"),
        ("Circuit ID,From,To,Capacity,Protects|W1,a,b,10G,|W1p,a,b,10G,W1", "Protects"),
        ("Circuit ID,From,To,Capacity,Replaced by|W1,a,b,10G,W2|W2,a,b,100G,", "Replaced by"),
        ("Circuit ID,From,To,Capacity,Notes|W1,a,b,10G,|W2,a,c,10G,shares a duct with W1", "Notes"),
        ("From,To,Capacity,Comments|a,b,10G,can only do 2G", "Comments"),
        ("From,To,Capacity,Comments|a,b,10G,was 10G; now shaped to 2G", "Comments"),
        ("From,To,Capacity,Comments|a,b,10G,2G-policer", "Comments"),
        ("From,To,Capacity,Policy|a,b,10G,SHAPE-2G|b,c,10G,default", "Policy"),
        ("From,To,Capacity,Link name|a,b,10G,a-b 2G Colt", "Link name"),
        ("From,To,Capacity,Radio licence|a,b,1G,200M", "Radio licence"),
        ("From,To,Capacity,Usable %|a,b,10G,80", "Usable %"),
        ("From,To,Capacity,Our share|a,b,10G,1/5", "Our share"),
        ("From,To,Capacity (Mbps),iperf|a,b,1000,412|b,c,1000,938", "iperf"),
        ("From,To,Member speed,Members,Members up|a,b,1G,4,4|b,c,1G,4,2", "Members up"),
        ("From,To,Capacity,Airtime|a,b,300M,50%", "Airtime"),
        ("From,To,Capacity,Overhead (%)|a,b,300M,20", "Overhead (%)"),
        ("From,To,Capacity,Oversubscription|a,b,10G,4", "Oversubscription"),
        ("From,To,Speed,Config|a,b,400M,2+0|b,c,400M,1+1", "Config"),
        ("From,To,Sum rate (Mbps),Radio|a,b,1000,AF5", "Sum rate (Mbps)"),
        ("From,To,Capacity (Mbps),DL %|a,b,1000,75", "DL %"),
        ("Site,Connects to,Capacity|a,b;c,1G|b,c,1G", "Connects to"),
        ('Site,Connects to,Capacity|a,"b, c",1G|b,c,1G', "Connects to"),
    ],
)
def test_what_could_matter_is_an_assumption_whose_option_works(links, text, word):
    result = links(text)
    assert word in assumed(result)
    for option in re.findall(r"--column ('[^']*'|\S+)", assumed(result)):
        assert circuit_rates(links(text, column=shlex.split(option))) != circuit_rates(result)


@pytest.mark.parametrize(
    ("text", "option", "expected"),
    [
        ("From,To,Speed,Notes|a,b,10G,policed to 2G", "ignore=Notes", "ab10000"),
        ("From,To,Speed,Notes|a,b,10G,EoMPLS 2Gbps", "limit=Notes", "ab2000"),
        ("From,To,Aggregate rate|a,b,1G", "aggregate=Aggregate rate", "ab500"),
        ("From,To,Aggregate rate,TDD split|a,b,1G,50/50", "capacity=Aggregate rate", "ab1000"),
        ("From,To,Speed,Usable %|a,b,10G,80", "factor=Usable %", "ab8000"),
        ("From,To,Speed,Contention|a,b,1G,1:10", "factor=Contention", "ab100"),
        ("ID,From,To,Speed,On|W1,a,b,1G,|W2,b,c,1G,|E1,a,c,1G,W1+W2", "parent=On", "ab1000 bc1000"),
    ],
)
def test_the_user_decides(links, text, option, expected):
    assert circuit_rates(links(text, column=option)) == expected


def test_an_access_point_shares_its_airtime(links):
    (group,) = links("AP,Station,Mbps|a,b,100|a,c,50").network.groups
    assert group.links == ("c1+", "c2+")


def test_a_capacity_in_rain_needs_no_question(links):
    result = links("From,To,Capacity (Mbps),Rain capacity (Mbps)|a,b,400,50")
    assert (circuit_rates(result), assumed(result)) == ("ab400", "")
    assert "bad weather" in notes(result)


@pytest.mark.parametrize(
    ("headers", "cells", "metrics", "cost", "option"),
    [
        ("Cost", "10", [None, None], 10, "--column metric=Cost"),
        ("Link cost", "10", [None, None], 10, "--column 'metric=Link cost'"),
        ("Cost,Price", "10,3", [10, 10], 3, "--column cost=Cost"),
        ("Cost", "$10", [None, None], 10, ""),
        ("Cost,Metric", "10,5", [5, 5], 10, ""),
        ("IGP cost", "10", [10, 10], None, ""),
        ("OSPF cost A->Z,OSPF cost Z->A", "10,20", [10, 20], None, ""),
    ],
)
def test_a_price_is_no_metric(links, headers, cells, metrics, cost, option):
    result = links(f"From,To,Speed,{headers}|a,b,1G,{cells}")
    assert ([link.metric for link in result.network.links], result.network.links[0].cost) == (metrics, cost)
    assert option in assumed(result) if option else not assumed(result)
